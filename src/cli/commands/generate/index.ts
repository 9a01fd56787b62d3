import { basename, dirname, join, resolve } from "node:path";
import { UnifigError } from "../../../problems/error.js";
import { printable } from "../../../problems/problem.js";
import { propertiesOf } from "../../../records.js";
import { tryJson } from "../../../text/json.js";
import { portablePath, shownPath } from "../../../text/paths.js";
import type { Command } from "../../command.js";
import { planEveryEnvironment } from "../../environments.js";
import { failure, findUp, openProject, readProject } from "../../project.js";
import { print, wrongUsage } from "../../terminal.js";
import { contentOf, GENERATED_HEADER, writeAtomically } from "../../write.js";
import { isCurrent, moduleTexts } from "./module.js";

/** `unifig generate` */
export const generate: Command<{ out?: string; check?: boolean }> = {
  usage: "generate",
  summary: "write a typed module that needs no YAML at run time",
  example: "generate --out src/unifig.gen.ts",
  flags: [
    {
      flags: "-o, --out <path>",
      description: "a .ts file, or .mjs for JavaScript with declarations (default: unifig.gen.ts)",
    },
    { flags: "--check", description: "write nothing, and fail if the module is stale" },
  ],

  async run(flags) {
    if (flags.out !== undefined && !/(?<!\.d)\.(?:[cm]?ts|mjs)$/.test(flags.out)) {
      return wrongUsage("--out must end in .ts, .mts, .cts or .mjs");
    }
    // Portable, so that the output is the same wherever the command is run.
    const project = await openProject(flags, true);
    const { manifest, dir } = readProject(project);
    const { problems } = planEveryEnvironment(manifest, project);
    if (problems.length > 0) throw new UnifigError(problems, manifest.file);

    const cwd = process.cwd();
    const out = flags.out ?? shownPath(cwd, join(dir, "unifig.gen.ts"));
    // A compiler or a bundler moves the module, but not the package around it.
    const packageFile = findUp(dirname(resolve(out)), ["package.json"]);
    const fromPackage = (packageFile && portablePath(dirname(packageFile), dir)) || ".";
    const home = {
      file: basename(out),
      manifestDir: portablePath(dirname(resolve(out)), dir) || ".",
      package: packageFile && String(propertiesOf(tryJson(contentOf(packageFile)?.trim() ?? "")).name ?? ""),
    };
    const { ts, js, declarations } = moduleTexts(manifest, fromPackage, home);
    const files = out.endsWith(".mjs")
      ? ([
          [out, js],
          [out.replace(/\.mjs$/, ".d.mts"), declarations],
        ] as const)
      : ([[out, ts]] as const);

    const stale = files.filter(([path, text]) =>
      flags.check ? !isCurrent(contentOf(path), text) : contentOf(path) !== text,
    );
    for (const [path] of stale) {
      const content = contentOf(path);
      if (flags.check)
        throw failure(
          "invalid_manifest",
          `${path} is ${content === undefined ? "missing" : "stale"}`,
          "Run the same command without --check",
        );
      if (content && !content.includes(GENERATED_HEADER)) {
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
  },
};
