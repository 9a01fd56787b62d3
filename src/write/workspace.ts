// What `set`, `setup`, `copy` and `keys` share: an environment's providers, to be read and written one by one.
import { spawnSync } from "node:child_process";
import { existsSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { writableDotenv } from "../../providers/dotenv/write.js";
import { BUILT_IN } from "../../providers/index.js";
import { runAsync } from "../coroutine.js";
import { textProblem } from "../diagnose/messages.js";
import { instanceFor, unknownProvider } from "../instances/instance.js";
import { keyProblems, keysOf, reservedProblems } from "../instances/keys.js";
import { providerPool } from "../instances/pool.js";
import type { Outcome } from "../load/pipeline.js";
import type { Planned } from "../manifest/plan.js";
import { failure, UnifigError } from "../problems/error.js";
import { distinct, type Problem, printable, problem } from "../problems/problem.js";
import { optionsAfterLoad } from "../project/environments.js";
import type { Opening } from "../project/open.js";
import { openProject, type Project, tryLoad } from "../project/open.js";
import { asFault } from "../resolve/call-provider.js";
import { contextFor } from "../resolve/context.js";
import type { Session } from "../resolve/session.js";
import { printError, printProblems } from "../terminal.js";
import { absolutePath, shownPath } from "../text/paths.js";
import { convert } from "../types/convert.js";
import { Refusal } from "../types/type.js";
import { readSlots, type Slot, type Store } from "./store.js";

/** One environment of a project, loaded from all but its stores. */
export interface Workspace extends Outcome<object> {
  readonly project: Project;
  readonly session: Session;
  /** A provider by name, in this environment's chains or not; throws if there is none. */
  store(name: string): Store;
}

/** Opens an environment for `work`, and closes its providers afterwards. */
export async function withWorkspace<T>(
  flags: Opening,
  env: string | undefined,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  const project = await openProject({ ...flags, providers: { ...BUILT_IN, dotenv: writableDotenv } });
  const pool = providerPool(project.origin.providers, project.options.providers);
  const outcome = await tryLoad(project, env, { pool, skips: ({ provider }) => provider.remote === true });
  const { title } = outcome;
  if (!outcome.session) throw new UnifigError(outcome.problems, title);
  const session = { ...outcome.session, report: { problems: [], warnings: [] } };

  function store(name: string): Store {
    const problems: Problem[] = [];
    const instance =
      session.instances.get(name) ??
      instanceFor(name, session.plan.options, session.plan.env, pool, problems);
    if (!instance || problems.length > 0)
      throw new UnifigError(instance ? problems : [unknownProvider(name, session.plan, pool)], title);
    const configured = optionsAfterLoad(outcome, instance);
    if (configured) return { instance, configured, session };
    throw failure(
      "invalid_reference",
      `options.${name} names a variable that has no value here`,
      `Set ${instance.needs.join(" and ")} first`,
    );
  }

  try {
    return await work({ ...outcome, project, session, store });
  } finally {
    printProblems(title, [], distinct(session.report.warnings));
    pool.close();
  }
}

/** A provider's failure as a problem. */
export function storeProblem(error: unknown, { instance }: Store, variable?: string): Problem {
  const { code, message, hint, location } = asFault(error);
  return problem(code, `${instance.name}: ${message}`, { provider: instance.name, variable, hint, location });
}

/** Where a variable may be in a store, in the order of the look-ups. */
export const slotsOf = (variable: Planned, { instance, configured }: Store): Slot[] =>
  keysOf(variable, instance, configured).map((key) => ({ variable, key }));

/** The slot that a load would read a variable from: the first with a value, or else the first. Throws if it cannot be written. */
export async function slotToWrite(variable: Planned, store: Store): Promise<Slot> {
  const slots = slotsOf(variable, store);
  const readings = slots.length > 1 ? await runAsync(readSlots(store, slots)) : [];
  const slot = slots[readings.findIndex(({ outcome }) => outcome === "found")] ?? slots[0];
  if (!slot || slot.key.version !== undefined)
    throw failure(
      "invalid_manifest",
      `${variable.name} is pinned to a version at ${store.instance.name}, so a new value would not be read`,
      "Remove version from its keys",
      variable.name,
    );
  const problems = [
    ...keyProblems(variable, store.instance, [slot.key]),
    ...reservedProblems(variable, store.instance, [slot.key]),
  ];
  if (problems.length > 0) throw new UnifigError(problems);
  return slot;
}

/** A store less what it reads and never writes, so that a value there does not pass for the destination's. */
export function writablePart(store: Store): Store {
  const { instance, configured } = store;
  const options = {
    ...configured.options,
    ...instance.provider.writtenOptions?.(configured.options, instance.env),
  };
  return { ...store, configured: { ...configured, options } };
}

/** Whether a file is one that development may read too, though the environment is another. */
export function isSharedFile(file: string | undefined, { instance, configured, session }: Store): boolean {
  const theirs =
    instance.env === "development"
      ? []
      : instance.provider.traits?.files?.(configured.options, "development");
  return (
    !instance.provider.remote &&
    (theirs ?? []).some((name) => shownPath(session.cwd, absolutePath(session.dir, name)) === file)
  );
}

/** The plain file that a slot is written to, if it is in one. */
export function fileOf({ key }: Slot, store: Store): { path: string; shown: string } | undefined {
  const { context } = contextFor(store, store.session);
  const name = store.instance.provider.fileToWrite?.(key.key, context);
  const path = name && absolutePath(context.dir, name);
  return path ? { path, shown: shownPath(context.cwd, path) } : undefined;
}

/** A slot in words, such as `aws shop/db field "password" (eu-west-1)`. */
export function destinationOf(slot: Slot, store: Store): string {
  const { instance, configured, session } = store;
  const place =
    fileOf(slot, store)?.shown ?? instance.provider.traits?.place?.(configured.shown, session.plan.env);
  const { shown, field } = slot.key;
  return printable(
    `${instance.name} ${shown}${field ? ` field "${field}"` : ""}${place ? ` (${place})` : ""}`,
  );
}

/** Warns if a secret is about to go into a file that is in a repository and is not ignored. */
export function warnIfCommitted(file: { path: string; shown: string } | undefined): void {
  if (!file) return;
  const path = existsSync(file.path) ? realpathSync(file.path) : file.path;
  // Status 1 is "not ignored"; outside a repository it is 128.
  if (
    spawnSync("git", ["check-ignore", "--quiet", "--", path], { cwd: dirname(path), stdio: "ignore" })
      .status === 1
  )
    printError(
      printable(
        `warning: git would commit ${file.shown}, and a secret with it. Add it to .gitignore, and untrack it.`,
      ),
    );
}

/** Why a variable cannot have this text, if it cannot. */
export async function refusalOf(
  variable: Planned,
  text: string,
  session: Session,
): Promise<Problem | undefined> {
  const typing = session.typingOf(variable);
  try {
    if (text.trim() === "" && !variable.allowEmpty) throw new Refusal("a blank counts as no value");
    await convert(text, variable, typing, session.dir);
    return undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return textProblem({ variable, typing, at: undefined }, error.code, error.reason, text);
  }
}
