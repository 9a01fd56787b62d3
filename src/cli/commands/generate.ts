import { dirname, join, resolve } from "node:path";
import { UnifigError } from "../../problems/error.js";
import { printable } from "../../problems/problem.js";
import { portablePath, shownPath } from "../../text/paths.js";
import { generate, HEADER } from "../generate/module.js";
import { bindEveryEnvironment } from "../lint/bind.js";
import { type Flags, failure, findUp, openProject, readProject } from "../project.js";
import { print, wrongUsage } from "../terminal.js";
import { contentOf, writeAtomically } from "../write.js";

/** `unifig generate` */
export async function run(flags: Flags & { out?: string; check?: boolean }): Promise<number> {
  if (flags.out !== undefined && !/(?<!\.d)\.(?:[cm]?ts|mjs)$/.test(flags.out)) {
    return wrongUsage("--out must end in .ts, .mts, .cts or .mjs");
  }
  // Portable, so that the output is the same wherever the command is run.
  const project = await openProject(flags, true);
  const { manifest, dir } = readProject(project);
  const { problems } = bindEveryEnvironment(manifest, project);
  if (problems.length > 0) throw new UnifigError(problems, manifest.file);

  const cwd = process.cwd();
  const out = flags.out ?? shownPath(cwd, join(dir, "unifig.gen.ts"));
  // A bundled module cannot know where it came from, so the manifest's folder is kept relative to the package's.
  const packageFile = findUp(dirname(resolve(out)), ["package.json"]);
  const fromPackage = (packageFile && portablePath(dirname(packageFile), dir)) || ".";
  const { ts, js, declarations } = generate(manifest, fromPackage);
  const files = out.endsWith(".mjs")
    ? ([
        [out, js],
        [out.replace(/\.mjs$/, ".d.mts"), declarations],
      ] as const)
    : ([[out, ts]] as const);

  const stale = files.filter(([path, text]) => contentOf(path) !== text);
  for (const [path] of stale) {
    const content = contentOf(path);
    if (flags.check)
      throw failure(
        "invalid_manifest",
        `${path} is ${content === undefined ? "missing" : "stale"}`,
        "Run the same command without --check",
      );
    if (content && !content.includes(HEADER)) {
      throw failure(
        "file_unreadable",
        `${path} was not generated, so it is not overwritten`,
        "Remove it, or choose another --out",
      );
    }
  }
  for (const [path, text] of stale) writeAtomically(path, text);
  for (const file of files)
    print(printable(stale.includes(file) ? `Wrote ${file[0]}` : `${file[0]} is up to date`));
  return 0;
}
