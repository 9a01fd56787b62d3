import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { builtInProviders } from "../../providers/index.js";
import type { LoadOptions } from "../load/options.js";
import { originOf } from "../load/origin.js";
import { type Origin, type Outcome, pipeline, type Run } from "../load/pipeline.js";
import type { Read } from "../manifest/read.js";
import { importModule } from "../node-optional.js";
import { UnifigError } from "../problems/error.js";
import { distinct, type Lines, type ProblemCode, problem, type Report } from "../problems/problem.js";
import { runAsync } from "../resolve/coroutine.js";
import { errorName } from "../secrets/scrub.js";
import { shownPath } from "../text/paths.js";
import type { ReadText } from "../text/read.js";
import { cachedReader } from "../text/read.js";
import { printProblems, progress } from "./terminal.js";

/** The flags that every command accepts. */
export interface Flags {
  readonly file?: string;
  readonly env?: string;
  readonly require?: string;
  readonly json?: boolean;
}

/** The manifest that a command works on, with the user's own providers and types. */
export interface Project {
  readonly origin: Origin;
  readonly options: LoadOptions<object>;
  /** The reader of its dotenv files, which opens each once. */
  readonly read: ReadText;
}

/** An error that holds one problem. */
export function failure(code: ProblemCode, message: string, hint?: Lines, variable?: string): UnifigError {
  return new UnifigError([problem(code, message, { hint, variable })]);
}

/** The nearest file with one of these names, in `dir` or above it, up to the repository's root. */
export function findUp(dir: string, names: readonly string[]): string | undefined {
  const found = names.map((name) => join(dir, name)).find((path) => existsSync(path));
  if (found || existsSync(join(dir, ".git")) || dirname(dir) === dir) return found;
  return findUp(dirname(dir), names);
}

/** The project of the manifest that `file` names, or else of the nearest one. */
export function findProject(file: string | undefined, portable = false, read = cachedReader()): Project {
  const cwd = process.cwd();
  const path = file ?? findUp(cwd, ["unifig.yml", "unifig.yaml"]);
  if (path !== undefined) {
    return {
      origin: originOf({ path: file ?? shownPath(cwd, path), portable }, builtInProviders(read)),
      options: {},
      read,
    };
  }
  throw failure(
    "file_not_found",
    "There is no unifig.yml here or above",
    "Write one with unifig init, or name one with --file",
  );
}

async function importExtras(name: string): Promise<LoadOptions<object>> {
  const isPath = existsSync(name) || name.startsWith(".");
  if (isPath && !existsSync(name)) throw failure("file_not_found", `${name} does not exist`);
  let module: LoadOptions<object> & { default?: LoadOptions<object> };
  try {
    module = await importModule(isPath ? pathToFileURL(resolve(name)).href : name);
  } catch (error) {
    throw failure(
      "file_unreadable",
      `${name} cannot be imported (${errorName(error)})`,
      `Run node ${name} to see why`,
    );
  }
  const { providers, types } = { ...module.default, ...module };
  if (!providers && !types) throw failure("file_unreadable", `${name} exports neither providers nor types`);
  return { providers, types };
}

/** Finds the manifest and imports `--require`. */
export async function openProject(flags: Flags, portable = false, read?: ReadText): Promise<Project> {
  return {
    ...findProject(flags.file, portable, read),
    options: flags.require ? await importExtras(flags.require) : {},
  };
}

/** Reads and checks the manifest without resolving anything, or throws its problems. */
export function readProject({ origin, options }: Project): Read {
  const report: Report = { problems: [], warnings: [] };
  const read = origin.read(options, process.cwd(), report);
  printProblems(origin.label, [], report.warnings);
  if (!read || report.problems.length > 0) throw new UnifigError(distinct(report.problems), origin.label);
  return read;
}

/** Loads one environment and says how it went. */
export function attempt(
  { origin, options }: Pick<Project, "origin" | "options">,
  env: string | undefined,
  more: Partial<Run<object>> = {},
): Promise<Outcome<object>> {
  return runAsync(
    pipeline(origin, { env, options, sync: false, onWait: progress(), ...more }),
    options.signal,
  );
}

/** A load that succeeded. */
export type Loaded = Required<Outcome<object>> & Pick<Project, "read">;

/** Prints the warnings of a load and throws its problems. */
export function settle(outcome: Outcome<object>, { read }: Project): Loaded {
  const { config, manifest, session, title, problems, warnings } = outcome;
  printProblems(title, [], warnings);
  if (!config || !manifest || !session) throw new UnifigError(problems, title);
  return { ...outcome, config, manifest, session, read };
}

/** Loads the environment that the flags select, or throws its problems. */
export async function loadProject(flags: Flags): Promise<Loaded> {
  const project = await openProject(flags);
  return settle(await attempt(project, flags.env), project);
}
