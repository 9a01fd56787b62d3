// What a Next.js build ships.
import { existsSync, readFileSync, rmSync, writeSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { fileName } from "../../../providers/age/file.js";
import { cascade } from "../../../providers/dotenv/files.js";
import { environmentsOf } from "../../cli/describe.js";
import { planEveryEnvironment } from "../../cli/environments.js";
import type { Loaded } from "../../cli/project.js";
import { filesUnder } from "../../cli/source/files.js";
import { BUILT_IN } from "../../load/origin.js";
import { UnifigError } from "../../problems/error.js";
import { portablePath } from "../../text/paths.js";
import { refuseLeaks } from "../project.js";

/** The dotenv and age files that a deployed server may read, relative to `root`; never a developer's own. */
export function filesToShip({ manifest, session }: Loaded, root: string): string[] {
  const deployed = environmentsOf(manifest).filter((env) => env !== "development" && env !== "test");
  const { all } = planEveryEnvironment(manifest, { origin: { providers: BUILT_IN }, options: {} }, [
    session.plan.selected,
    ...deployed,
  ]);
  const names = all.flatMap(({ plan, instances }) =>
    [...instances.values()].flatMap(({ kind, fixed }) =>
      kind === "dotenv"
        ? cascade(fixed.options, plan.env)
        : kind === "age"
          ? fileName(fixed.options, plan.env)
          : [],
    ),
  );
  const paths = names.map((name) => resolve(session.dir, name.replace(/\?$/, "")));
  return [...new Set(paths)]
    .filter((path) => !path.endsWith(".local") && existsSync(path))
    .map((path) => portablePath(root, path));
}

function* served(root: string, distDir: string, isExport: boolean): Generator<[string, Buffer]> {
  const whole = [join(distDir, "static"), join(root, "public"), ...(isExport ? [join(root, "out")] : [])];
  for (const folder of [...whole, join(distDir, "server/app"), join(distDir, "server/pages")].filter((path) =>
    existsSync(path),
  )) {
    for (const path of filesUnder(folder, false)) {
      const isPrerendered = /\.(?:html|rsc|body|meta)$|(?<!\.nft|manifest)\.json$/.test(path);
      if (isPrerendered || whole.includes(folder)) yield [relative(".", path), readFileSync(path)];
    }
  }
}

/** Fails the build if a secret is in what browsers get. Pages are rendered after Next's last hook, so this waits for the exit. */
export function scanAtExit(loaded: Loaded, root: string, distDir: string, isExport: boolean): void {
  process.once("exit", (status) => {
    try {
      if (status === 0)
        refuseLeaks(
          loaded,
          served(root, distDir, isExport),
          (path) => resolve(path).startsWith(join(root, "public")) || rmSync(path, { force: true }),
        );
    } catch (error) {
      if (!(error instanceof UnifigError)) throw error;
      // Without these, the failed build cannot be started by mistake.
      for (const name of ["BUILD_ID", "standalone"])
        rmSync(join(distDir, name), { recursive: true, force: true });
      writeSync(2, `\n${error.message}\n`);
      process.exitCode = 1;
    }
  });
}
