import { entriesOf } from "../../config/expose.js";
import { builtIn } from "../../node.js";
import { UnifigError } from "../../problems/error.js";
import { BUILDING, type Settings } from "../modules.js";
import { type Bind, wrapBind } from "../wrap.js";
import { ownEnvironment, placeValues } from "./environment.js";
import { PROJECT_DIR } from "./names.js";

/** The `bind` of a generated module under the Next.js plug-in, in Node. */
export function underNext(bind: Bind, settings: Settings): Bind {
  // A standalone server makes its project's folder the working directory.
  const cwd = (): string => builtIn("path").resolve(process.env[PROJECT_DIR] ?? ".", settings.dir ?? ".");
  return wrapBind(bind, settings, () => ({ cwd: cwd(), processEnv: ownEnvironment() }));
}

/** Loads the whole config as the server starts, and ends the process on a problem. Call it from `register` in instrumentation.ts. */
export async function checkAtBoot(load: () => Promise<object>): Promise<void> {
  if (process.env[BUILDING]) return;
  const isDevelopment = process.env.NODE_ENV === "development";
  try {
    const entries = entriesOf(await load());
    if (!isDevelopment) placeValues(entries, process.env.UNIFIG_ENV?.trim() || "production");
  } catch (error) {
    if (!(error instanceof UnifigError)) throw error;
    builtIn("fs").writeSync(2, `${error.message}\n`);
    // The development server stays up for the edit that fixes it.
    if (!isDevelopment) process.exit(1);
  }
}
