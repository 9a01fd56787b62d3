import { existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { originOf } from "../../../load/origin.js";
import { isVariableKey, VARIABLE_NAME } from "../../../manifest/names.js";
import { failure } from "../../../problems/error.js";
import { printable } from "../../../problems/problem.js";
import { count, shellWord } from "../../../problems/render.js";
import { findUp, loadNearby, MANIFEST_NAMES, openProject } from "../../../project/open.js";
import { writeAtomically } from "../../../project/output.js";
import { distinct } from "../../../records.js";
import { print, printError } from "../../../terminal.js";
import { portablePath } from "../../../text/paths.js";
import type { Command } from "../../command.js";
import { readProject } from "../../project.js";
import type { Loss } from "../../source/libraries/schema.js";
import { readSources } from "../../source/reads.js";
import type { EnvRead } from "../../source/script/reads.js";
import { type Declared, declarationsOf } from "./declared.js";
import { gather } from "./evidence.js";
import { type Imported, importSchemas } from "./imported.js";
import { detectLoader, LOCAL_FIRST, type Loader } from "./loader.js";
import { replacement } from "./replacement.js";
import { type Draft, lineOf, manifestText } from "./text.js";

const SCHEMA = "node_modules/unifig/schema.json";

/** The manifest and the .env of the repository around `dir`, relative to it. */
function filesAbove(dir: string): { manifest?: string; dotenv?: string } {
  const find = (...names: string[]): string | undefined => {
    const path = existsSync(join(dir, ".git")) ? undefined : findUp(dirname(dir), names);
    return path && statSync(path).isFile() ? portablePath(dir, path) : undefined;
  };
  return { manifest: find(...MANIFEST_NAMES), dotenv: find(".env") };
}

function withSharedFile(loader: Loader, shared: string | undefined): Loader {
  return shared ? { ...loader, files: [...new Set([...(loader.files ?? LOCAL_FIRST), shared])] } : loader;
}

/** The `config` key: the chain and the options that read what the project reads today. */
function header(
  loader: Loader,
  { schemas, defaultEnv, layers }: Imported,
  include: string | undefined,
  fromHere: (path: string) => string,
): Draft["config"] {
  const option = (files: readonly string[] | undefined) =>
    files && { files: files.map((name) => `${fromHere(name)}?`) };
  const chain = [
    ...(loader.override ? ["dotenv", "env"] : ["env", "dotenv"]),
    ...(layers ? ["configFile"] : []),
    "local",
  ];
  const special = Object.keys({ ...loader.envs, ...layers?.envs }).map((env) => [
    env,
    { options: { dotenv: option(loader.envs?.[env]), configFile: option(layers?.envs?.[env]) } },
  ]);
  const usual = ["development", "test", "staging", "production", defaultEnv].map((env) => [env, {}]);
  return {
    include,
    accessors: schemas.length > 0 ? "declared" : undefined,
    defaultEnv: defaultEnv === "development" ? undefined : defaultEnv,
    providers: include && !loader.override && !layers ? undefined : chain,
    options: {
      dotenv: { ...option(loader.files), expand: loader.expand || undefined, passthrough: true },
      configFile: option(layers?.files),
    },
    envs: special.length > 0 ? Object.fromEntries([...usual, ...special]) : undefined,
  };
}

/** Loads the draft, and takes back each guess that today's values fail, or that would change one on its way to a program. */
async function takeBackWrongGuesses(draft: Draft, env: string, cwd: string): Promise<void> {
  const load = () => loadNearby({ origin: originOf({ text: manifestText(draft) }), options: { cwd } }, env);
  const byName = new Map(draft.variables.map((each) => [each.path.join("_"), each]));
  // Such as a bound on a type that has none.
  for (const { code, variable = "" } of (await load()).problems) {
    const each = byName.get(variable);
    if (!each?.at || (code !== "invalid_manifest" && code !== "invalid_reference")) continue;
    if (each.settings.requiredIf) {
      Object.assign(each.settings, { requiredIf: undefined, optional: true });
      each.lost.push("the condition under which it is required");
    } else {
      Object.assign(each.settings, { min: undefined, max: undefined, choices: undefined });
      each.lost.push("bounds or choices that its type cannot have");
    }
  }
  for (const { variable, converted, state } of (await load()).entries) {
    const each = byName.get(variable.name);
    if (each?.at && variable.path.join() !== each.path.join())
      each.lost.push(`its name, which is taken, so it is ${variable.path.join(".")}`);
    if (!each || each.at) continue;
    if (state === "failed" || converted?.envText !== converted?.raw) each.settings.type = undefined;
    // Such as one that a secret is expanded into.
    if (state === "failed") each.settings.public = undefined;
    if (state === "unset") each.settings.optional = true;
  }
}

/** The defaults of NestJS's ConfigService that the manifest does not have. */
function fallbacksLeft(reads: readonly EnvRead[], variables: readonly Declared[]): Loss[] {
  const defaults = new Map(variables.map(({ path, settings }) => [path.join("_"), String(settings.default)]));
  return reads.flatMap(({ name, declares, fallback, location }) =>
    declares && fallback !== undefined && defaults.has(name) && defaults.get(name) !== String(fallback)
      ? { what: `the fallback for ${name}, which stays in the code`, at: location }
      : [],
  );
}

/** What the user must know of the draft, beyond what it holds. */
function remarks({ variables, lost, config }: Draft): (string | false)[] {
  const ofVariables = variables.flatMap(({ path, at, lost }) =>
    at ? lost.map((what) => ({ at, what: `${path.join(".")}: ${what}` })) : [],
  );
  const losses = [...lost, ...ofVariables].map(({ at, what }) => `  ${lineOf(at)} ${what}`);
  return [
    losses.length > 0 && "Not carried, and noted in the manifest:",
    ...losses,
    config.envs !== undefined &&
      "The code loads other files in some environments, so config.envs lists them all; add any that is missing.",
    config.defaultEnv !== undefined &&
      `To match the schema, the environment is ${config.defaultEnv} unless the process has a NODE_ENV; one in .env does not count.`,
  ];
}

/** `unifig init` */
export const init: Command<{ force?: boolean; extend?: boolean }> = {
  usage: "init",
  summary: "write a first manifest from a schema, .env files and the source",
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

    const sources = await readSources([root]);
    const loader = withSharedFile(detectLoader(root, sources), flags.extend ? above.dotenv : undefined);
    const imported = importSchemas(sources);
    const { variables, dotenvFiles } = gather(root, loader, sources.reads, imported.defaultEnv);
    const config = header(loader, imported, include, (path) => portablePath(dir, resolve(root, path)));
    const dirs = { manifest: dir, repository: dirname(findUp(root, [".git"]) ?? join(root, ".git")) };
    const all = declarationsOf(variables, imported, dirs);
    // `db_host` and `db.host` would be one variable.
    const unique = new Set(distinct(all, ({ path }) => path.join("_")));
    const isDeclarable = (each: Declared): boolean =>
      unique.has(each) &&
      each.path.every((key) => VARIABLE_NAME.test(key)) &&
      isVariableKey(each.path[0] ?? "");
    const declared = all.filter(
      (each) => isDeclarable(each) && (each.at || !inherited.some(({ name }) => name === each.path[0])),
    );
    const misnamed = all.filter((each) => !isDeclarable(each));
    const lost = [
      ...misnamed.flatMap(({ path, at }) => (at ? { what: `the name ${path.join(".")}`, at } : [])),
      ...sources.lost,
      ...imported.lost,
      ...(loader.lost ?? []),
      ...(imported.schemas.length > 0 ? fallbacksLeft(sources.reads, declared) : []),
    ];
    const draft = {
      schema: portablePath(dir, findUp(dir, [SCHEMA]) ?? join(dir, SCHEMA)).replace(/^(?!\.)/, "./"),
      config,
      variables: declared,
      inherited: inherited.flatMap(({ name, path }) =>
        declared.some((each) => each.path[0] === name) ? [] : path.slice(0, 1),
      ),
      lost: distinct(lost),
    };
    await takeBackWrongGuesses(draft, imported.defaultEnv, dir);
    writeAtomically(file, manifestText(draft));

    const origins = distinct([
      ...imported.schemas.map(({ library, at }) => `${at.file} (${library})`),
      ...dotenvFiles,
      count(sources.files.length, "source file"),
    ]);
    print(printable(`Wrote ${file}: ${count(declared.length, "variable")} from ${origins.join(", ")}`));
    const suffix = flags.file ? ` --file ${shellWord(flags.file)}` : "";
    const ignored = [
      include ? undefined : above.manifest,
      above.dotenv && !loader.files?.includes(above.dotenv) ? above.dotenv : undefined,
    ].filter(Boolean);
    const lines = [
      ...misnamed.map(
        ({ path }) =>
          `${path.join(".")} cannot be a variable's name; declare another, with this one under keys.`,
      ),
      ...remarks(draft),
      ...replacement(imported.schemas, sources, file, suffix),
      ignored.length > 0 &&
        `It does not use ${ignored.join(" or ")}. To build on the root's files: unifig init --extend --force${suffix}`,
      declared.some(
        ({ settings, headings, at }) => settings.description ?? settings.example ?? headings[0] ?? at,
      ) && "It holds comments and fallbacks from your files, so read it before you commit it.",
      `Next: unifig check${suffix}, then unifig generate${suffix} or unifig run${suffix} -- COMMAND`,
    ];
    for (const line of lines) if (line) printError(printable(line));
    return 0;
  },
};
