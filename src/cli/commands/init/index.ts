import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { cascade } from "../../../../providers/dotenv/files.js";
import { originOf } from "../../../load/origin.js";
import { isVariableKey, VARIABLE_NAME } from "../../../manifest/names.js";
import { failure } from "../../../problems/error.js";
import { printable } from "../../../problems/problem.js";
import { count } from "../../../problems/render.js";
import { findUp, openProject } from "../../../project/open.js";
import { writeAtomically } from "../../../project/output.js";
import { credentialsIn } from "../../../secrets/credentials.js";
import { isCommonplace } from "../../../secrets/parts.js";
import { print, printError } from "../../../terminal.js";
import { portablePath } from "../../../text/paths.js";
import type { Command } from "../../command.js";
import { attempt, readProject } from "../../project.js";
import { projectFiles, sourceFiles } from "../../source/reads.js";
import { gather } from "./evidence.js";
import { type Evidence, guess, isSafe, isSecret } from "./guess.js";
import { detectLoader, type Loader } from "./loader.js";
import { type Declared, manifestText } from "./text.js";

const SCHEMA = "node_modules/unifig/schema.json";

/** The manifest and the .env of the repository around `dir`, relative to it. */
function filesAbove(dir: string): { manifest?: string; dotenv?: string } {
  const find = (...names: string[]): string | undefined => {
    const path = existsSync(join(dir, ".git")) ? undefined : findUp(dirname(dir), names);
    return path && statSync(path).isFile() ? portablePath(dir, path) : undefined;
  };
  return { manifest: find("unifig.yml", "unifig.yaml"), dotenv: find(".env") };
}

function withSharedFile(loader: Loader, shared: string | undefined): Loader {
  const own = loader.files ?? cascade({}, "${unifig.env}").map((name) => name.slice(0, -1));
  return shared ? { ...loader, files: [...new Set([...own, shared])] } : loader;
}

function declarationsOf(variables: readonly Evidence[]): Declared[] {
  const texts = variables.filter(isSecret).flatMap(({ values, samples }) => [...values, ...samples]);
  const secrets = [...new Set(texts.flatMap((text) => [text, ...credentialsIn(text)]))].filter(
    (text) => text.trim().length >= 4 && !isCommonplace(text),
  );
  return variables.map((each) => ({
    name: each.name,
    headings: each.headings.filter((text) => isSafe(text, secrets)),
    guess: guess(each, secrets),
  }));
}

/** Loads the draft, and takes back each guess that today's values fail, or that would change one on its way to a program. */
async function takeBackWrongGuesses(text: string, declared: readonly Declared[], cwd: string): Promise<void> {
  const { entries } = await attempt({ origin: originOf({ text }), options: { cwd } }, "development", {
    skips: ({ provider }) => provider.remote === true,
  });
  const byName = new Map(entries.map((entry) => [entry.variable.name, entry]));
  for (const each of declared) {
    const { converted, state } = byName.get(each.name) ?? {};
    if (state === "failed" || converted?.envText !== converted?.raw)
      each.guess = { ...each.guess, type: undefined };
    // Such as one that a secret is expanded into.
    if (state === "failed") each.guess = { ...each.guess, public: undefined };
    if (state === "unset") each.guess = { ...each.guess, optional: true };
  }
}

/** `unifig init` */
export const init: Command<{ force?: boolean; extend?: boolean }> = {
  usage: "init",
  summary: "write a first manifest from .env files and the source",
  example: "init",
  flags: [
    { flags: "--force", description: "overwrite an existing manifest" },
    { flags: "--extend", description: "in a monorepo's package, build on the root's manifest and .env" },
  ],

  async run(flags) {
    const file =
      flags.file ?? (existsSync("unifig.yaml") && !existsSync("unifig.yml") ? "unifig.yaml" : "unifig.yml");
    if (existsSync(file) && !flags.force)
      throw failure("file_unreadable", `${file} exists already`, "Pass --force to overwrite it");
    const dir = dirname(resolve(file));
    const root = existsSync(dir) ? dir : process.cwd();
    const above = filesAbove(dir);
    if (flags.extend && !above.manifest && !above.dotenv)
      throw failure("file_not_found", "There is no unifig.yml or .env above this folder to extend");
    const include = flags.extend ? above.manifest : undefined;
    const inherited = include
      ? readProject(await openProject({ ...flags, file: resolve(dir, include) })).manifest.variables
      : [];

    const sources = sourceFiles(projectFiles([root]));
    const loader = withSharedFile(detectLoader(root, sources), flags.extend ? above.dotenv : undefined);
    const { variables, dotenvFiles } = gather(root, loader, sources);
    const isDeclarable = ({ name }: Evidence): boolean => VARIABLE_NAME.test(name) && isVariableKey(name);
    const declared = declarationsOf(
      variables.filter((each) => isDeclarable(each) && !inherited.some(({ name }) => name === each.name)),
    );

    const schema = portablePath(dir, findUp(dir, [SCHEMA]) ?? join(dir, SCHEMA)).replace(/^(?!\.)/, "./");
    const files = loader.files?.map((name) => `${portablePath(dir, resolve(root, name))}?`);
    const dotenv = { files, expand: loader.expand || undefined, passthrough: true };
    const config = {
      include,
      providers: loader.override
        ? ["dotenv", "env", "local"]
        : include
          ? undefined
          : ["env", "dotenv", "local"],
      options: { dotenv },
    };
    const text = (): string =>
      manifestText(
        schema,
        config,
        declared,
        inherited.flatMap(({ path }) => path.slice(0, 1)),
      );
    await takeBackWrongGuesses(text(), declared, dir);
    writeAtomically(file, text());

    for (const { name } of variables.filter((each) => !isDeclarable(each)))
      printError(
        printable(`${name} cannot be a variable's name; declare another, with this one under keys.`),
      );
    print(
      printable(
        `Wrote ${file}: ${count(declared.length, "variable")} from ${[...dotenvFiles, count(sources.length, "source file")].join(", ")}`,
      ),
    );
    const ignored = [
      include ? undefined : above.manifest,
      above.dotenv && !loader.files?.includes(above.dotenv) ? above.dotenv : undefined,
    ].filter(Boolean);
    if (ignored.length > 0)
      printError(
        printable(
          `It does not use ${ignored.join(" or ")}. To build on the root's files: unifig init --extend --force`,
        ),
      );
    if (declared.some(({ guess, headings }) => guess.description ?? guess.example ?? headings[0]))
      printError("It holds comments and fallbacks from your files, so read it before you commit it.");
    printError("Next: unifig check, then unifig generate or unifig run -- COMMAND");
    return 0;
  },
};
