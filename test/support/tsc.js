import { join } from "node:path";
import { ROOT } from "./sandbox.js";

/** Declares `same<A, B>(true)`, which compiles only when the two types are identical. */
export const SAME = `type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function same<A, B>(proof: Same<A, B>): void;\n`;

/** Type-checks a sandbox as a strict project, the package's own declarations included, and gives the errors. */
export async function typeErrors(box, files, more = {}) {
  const compilerOptions = {
    ...{
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      declaration: true,
      noEmit: true,
    },
    ...{ target: "es2022", module: "nodenext", types: [], ...more },
  };
  box.write({ "tsconfig.json": JSON.stringify({ compilerOptions, files }) });
  const { stdout, stderr } = await box.node([join(ROOT, "node_modules/typescript/bin/tsc")]);
  return stdout + stderr;
}
