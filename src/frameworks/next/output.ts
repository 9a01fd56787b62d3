// What a Next.js build ships.
import { existsSync, readFileSync, rmSync, writeSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { UnifigError } from "../../problems/error.js";
import { environmentsOf, filesOf, planEveryEnvironment } from "../../project/environments.js";
import type { Loaded, Project } from "../../project/open.js";
import { filesUnder } from "../../project/walk.js";
import { portablePath } from "../../text/paths.js";
import { refuseLeaks } from "../project.js";

/** The providers' files that a deployed server may read, relative to `root`; never a developer's own. */
export function filesToShip({ manifest, session }: Loaded, project: Project, root: string): string[] {
  const deployed = environmentsOf(manifest).filter((env) => env !== "development" && env !== "test");
  const { all } = planEveryEnvironment(manifest, project, [session.plan.selected, ...deployed]);
  const paths = all.flatMap(({ instances }) => filesOf(instances.values(), session.dir));
  return [...new Set(paths)]
    .filter((path) => !/(?:^|\.)local(?:\.\w+)?$/.test(basename(path)) && existsSync(path))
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
