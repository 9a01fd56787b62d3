import { expose } from "../config/expose.js";
import { liveView } from "../config/object.js";
import { Aborted, type Coroutine } from "../coroutine.js";
import { attemptOf } from "../diagnose/attempts.js";
import { diagnose } from "../diagnose/diagnose.js";
import type { ProviderInstance } from "../instances/instance.js";
import { instancesFor } from "../instances/instance.js";
import { type Factories, type ProviderPool, providerPool } from "../instances/pool.js";
import { withSystemCase } from "../letter-case.js";
import type { Manifest } from "../manifest/manifest.js";
import { type Plan, planFor } from "../manifest/plan.js";
import type { Read } from "../manifest/read.js";
import { hostProcess, isWorker, probe } from "../node-optional.js";
import { problem, type Report } from "../problems/problem.js";
import { distinct, propertiesOf } from "../records.js";
import type { Entry, Session } from "../resolve/entry.js";
import { resolve } from "../resolve/resolve.js";
import type { ReadText } from "../text/read.js";
import type { Type } from "../types/type.js";
import { checkCall } from "./call.js";
import { defaultEnv, lateEnvironment, namedEnv } from "./environment.js";
import type { LoadOptions } from "./options.js";
import { overridesFor } from "./overrides.js";
import { manifestId, readSupplied, withoutSupplied } from "./supplied.js";
import { typingsFor } from "./typing.js";
import { validate } from "./validate.js";

/** Where a load's manifest comes from, and the built-in providers and types that go with it. */
export interface Origin {
  readonly providers: Factories;
  readonly types: Readonly<Record<string, Type>>;
  /** Reads files, if the manifest or a built-in provider or type needs the file system. */
  readonly readText?: ReadText;
  /** The flags with which a command in a hint finds this manifest, each after a space. */
  readonly flags?: string;
  /** Completes the arguments of each load. */
  defaults?<O extends LoadOptions<never>>(env: string | undefined, options: O): [string | undefined, O];
  /** The manifest's name in messages, until it has been read. */
  readonly label: string;
  read(options: LoadOptions<never>, cwd: string, report: Report): Read | undefined;
}

/** One load. */
export interface Run<C> extends Pick<Session, "sync" | "onWait">, Partial<Pick<Session, "skips">> {
  readonly env: string | undefined;
  readonly options: LoadOptions<C>;
  /** The working directory of an earlier load, which later ones must not stray from. */
  readonly cwd?: string;
  /** A manifest that has been read already. */
  readonly read?: Read;
  /** Changes the plan before anything is looked up. */
  adjust?(plan: Plan): Plan;
  /** The manifest of a watcher's first load: a refresh asks again for what `run` or `register` took from it. */
  readonly refreshes?: Manifest;
  /** Providers to keep for later loads; without it, those that this load uses are closed at its end. */
  readonly pool?: ProviderPool;
}

/** How a load went, with as much as it got to know. */
export interface Outcome<C> extends Report {
  /** `unifig.yml (production)`. */
  title: string;
  config?: C;
  manifest?: Manifest;
  session?: Session;
  entries: readonly Entry[];
}

/** The process's working directory just now, if a load from `origin` can need it; an edge runtime has none to ask for. */
export function workingDirectory({ readText }: Origin, { providers }: LoadOptions<never>): string {
  return (readText || providers) && !isWorker() ? (probe(() => hostProcess()?.cwd()) ?? ".") : ".";
}

/** The process environment, less what an earlier `run` or `register` supplied and this load must not take. */
function ownEnvironment(
  processEnv: Session["processEnv"],
  plan: Plan,
  refreshes: Manifest | undefined,
): Pick<Session, "processEnv" | "supplied"> {
  const supplied = probe(() => readSupplied(processEnv));
  if (!supplied) return { processEnv };
  const stale =
    supplied.env !== plan.selected || (refreshes && supplied.manifest === manifestId(refreshes.variables));
  return stale
    ? { processEnv: withoutSupplied(processEnv, supplied) }
    : { processEnv, supplied: supplied.names };
}

/** The manifest's folder as messages name it, unless that is the working directory. */
function folderOf(dir: string, cwd: string): string | undefined {
  if (dir === cwd || dir === `${cwd}/.`) return undefined;
  return dir.startsWith(cwd) && /[\\/]/.test(dir.charAt(cwd.length)) ? dir.slice(cwd.length + 1) : dir;
}

function* steps<C>(origin: Origin, run: Run<C>, pool: ProviderPool, outcome: Outcome<C>): Coroutine<void> {
  const { options, sync, onWait } = run;
  const { problems } = outcome;
  const { onTrace } = options;
  const processEnv = withSystemCase(options.processEnv ?? hostProcess()?.env ?? {});
  const cwd = options.cwd ?? run.cwd ?? workingDirectory(origin, options);
  outcome.warnings.push(...checkCall(run.env, options));
  const named = namedEnv(run.env, processEnv);
  outcome.title = `${origin.label} (${named ?? "development"})`;
  if (options.signal?.aborted) throw new Aborted();

  // 1. Read.
  const read = run.read ?? origin.read(options, cwd, outcome);
  if (!read || problems.length > 0) return;
  outcome.manifest = read.manifest;

  // 2. Plan.
  const env = named ?? defaultEnv(read.manifest, processEnv, outcome);
  outcome.title = env ? `${read.manifest.file} (${env})` : read.manifest.file;
  const planned = env && planFor(read.manifest, env, problems);
  if (!planned) return;
  const plan = run.adjust?.(planned) ?? planned;
  const session: Session = {
    plan,
    instances: instancesFor(plan, pool, problems, folderOf(read.dir, cwd)),
    pool,
    typingOf: typingsFor(plan, origin.types, options, problems),
    overrides: options.overrides ? overridesFor(plan, options, problems) : new Map(),
    skips:
      run.skips ??
      ((instance: ProviderInstance) => options.offline === true && instance.provider.remote === true),
    report: outcome,
    dir: read.dir,
    readText: origin.readText,
    flags: origin.flags ?? "",
    onStep: onTrace && (({ variable }, step) => onTrace({ variable: variable.name, ...attemptOf(step) })),
    deferMissing: options.deferMissing === true,
    onWait,
    liveView,
    sync,
    cwd,
    ...ownEnvironment(processEnv, plan, run.refreshes),
  };
  if (problems.length > 0) return;
  outcome.session = session;

  // 3. Resolve and 4. convert: together, as a reference or a condition needs another variable's typed value.
  outcome.entries = yield* resolve(session);
  diagnose(outcome.entries, session);
  if (!named) outcome.warnings.push(...lateEnvironment(outcome.entries, env));
  if (problems.length > 0) return;

  // 5. Expose. The caller's type argument, or the generated type, describes this object.
  const config = expose(outcome.entries, read.manifest.conceal) as C;
  const rules = options.validate;
  if (rules) problems.push(...(yield* validate(() => rules(config), outcome.entries, sync)));
  if (problems.length === 0) outcome.config = config;
}

/** The one path behind every way of loading; it gathers problems and never throws them. */
export function* pipeline<C>(origin: Origin, run: Run<C>): Coroutine<Outcome<C>> {
  const outcome: Outcome<C> = { title: origin.label, problems: [], warnings: [], entries: [] };
  const pool = run.pool ?? providerPool(origin.providers, run.options.providers);
  try {
    yield* steps(origin, run, pool, outcome);
  } catch (error) {
    if (!(error instanceof Aborted)) throw error;
    const late = propertiesOf(run.options.signal?.reason).name === "TimeoutError";
    const hint = "The signal passed in the options was aborted";
    outcome.problems.push(
      problem(late ? "provider_timeout" : "provider_failed", "Loading was given up", { hint }),
    );
  } finally {
    if (!run.pool) pool.close();
  }
  return { ...outcome, problems: distinct(outcome.problems), warnings: distinct(outcome.warnings) };
}
