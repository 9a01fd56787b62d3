import type { Planned } from "../manifest/plan.js";
import type { Location, Problem } from "../problems/problem.js";
import { type Answer, fault } from "../provider.js";
import { declaredSecret } from "../secrets/names.js";
import { type Converted, convert, type Typing, toText } from "../types/convert.js";
import { isThenable, Refusal } from "../types/type.js";
import { type answerReader, isBlank } from "./answers.js";
import { type Derived, type Deriver, Unavailable } from "./derive.js";
import type { Findings } from "./findings.js";
import { keyProblems, keysOf, type LookupKey, passesOver, reservedBy } from "./keys.js";
import { type Setup, setUp } from "./options.js";
import { type Answers, idOf, type Job, type Need } from "./schedule.js";
import type { Attempt, Entry, Session } from "./session.js";
import type { Source } from "./sources.js";
import { misfitWarning, remoteInOptions } from "./wording.js";

/** What the walks of one load share. */
export interface Shared {
  readonly session: Session;
  readonly derive: Deriver;
  readonly findings: Findings;
  readonly readAnswer: ReturnType<typeof answerReader>;
}

/** How far one variable has come. Plain state, since closures for each variable are slow to start. */
interface Walk {
  readonly variable: Planned;
  readonly typing: Typing;
  readonly shared: Shared;
  readonly attempts: Attempt[];
  /** How many providers of its chain have been reached. */
  reached: number;
  offline: boolean;
  /** Where the text that is being worked on was written. */
  at: Location | undefined;
  /** The provider whose options are being expanded. */
  configuring: Source | undefined;
}

interface Found {
  readonly raw: unknown;
  readonly secret?: boolean;
  readonly remote?: boolean;
  readonly fromCode?: boolean;
  readonly dir?: string;
}

/** Thrown to end a walk whose problem has been reported. */
class Stopped {}

const NEEDED = "its options need it";

function record(
  walk: Walk,
  provider: string,
  key: LookupKey,
  outcome: Attempt["outcome"],
  note: string,
  location?: Location,
): void {
  const attempt: { -readonly [K in keyof Attempt]: Attempt[K] } = { provider, key: key.shown, outcome, note };
  if (key.field) attempt.field = key.field;
  if (location) attempt.location = location;
  walk.attempts.push(attempt);
  walk.shared.session.onTrace?.({ variable: walk.variable.name, ...attempt });
}

function reasonToSkip(walk: Walk, source: Source): string | undefined {
  if (source.provider.remote && passesOver(walk.variable, source, source.fixed)) return "secretsOnly";
  if (source.needs.includes(walk.variable.name)) return NEEDED;
  if (!walk.shared.session.skips(source)) return undefined;
  walk.offline = true;
  return "offline";
}

/** A provider's options, once the variables that they name are known; none if they wait for this one. */
function* optionsOf(walk: Walk, source: Source): Generator<Need, Setup | undefined> {
  const { variable } = walk;
  const { derive, session } = walk.shared;
  walk.configuring = source;
  let derived: Derived<{ problems: Problem[]; setup: Setup }> | undefined;
  try {
    derived = yield* derive.withReferences((textOf) => {
      const problems: Problem[] = [];
      return { problems, setup: setUp(source, session.plan.env, problems, textOf) };
    });
  } catch (error) {
    if (!(error instanceof Unavailable) || error.entry) throw error;
  }
  walk.configuring = undefined;
  if (!derived) return undefined;
  const { result, remote } = derived;
  const problems = [
    ...result.problems,
    ...(remote ? [remoteInOptions(source)] : []),
    ...keyProblems(variable, source, keysOf(variable, source, result.setup)),
  ];
  if (problems.length === 0) return result.setup;
  session.report.problems.push(...problems);
  throw new Stopped();
}

/** What stands for the store's answer to a reserved key; under `onError: continue` it is forgiven, as the store's own refusal is. */
function refusedKey(source: Source, { options }: Setup, key: LookupKey): Answer {
  return {
    error: fault(
      options.onError === "continue" ? "provider_denied" : "invalid_manifest",
      "cannot hold this key",
      reservedBy(source, key),
    ),
  };
}

/** What one answer gives; a manifest's own value is found only once it has been expanded. */
function take(walk: Walk, source: Source, setup: Setup, key: LookupKey, answer: Answer): Found | undefined {
  const { findings, readAnswer, session } = walk.shared;
  const { remote, traits } = source.provider;
  const reading = readAnswer(answer, key, traits?.wrapped ? walk.typing.type : undefined);
  const { location } = reading;
  const place = location ? "" : findings.placeOf(source, setup);
  if (reading.outcome === "failed") {
    record(walk, source.name, key, "failed", `${key.shown} could not be read${place}`);
    if (findings.fault(walk.variable, source, setup, key, reading.fault)) throw new Stopped();
    return undefined;
  }
  if (reading.outcome !== "found")
    return void record(walk, source.name, key, reading.outcome, reading.note + place, location);
  walk.at = location;
  if (traits?.literal) return { raw: reading.raw };
  record(
    walk,
    source.name,
    key,
    "found",
    `${key.shown}${key.field ? ` field "${key.field}"` : ""}${place}`,
    location,
  );
  const inherited = source.kind === "env" && session.supplied?.get(key.key);
  return { raw: reading.raw, remote, secret: remote || traits?.secret || reading.secret || inherited };
}

/** The manifest's `value` or `default`, unless it expands to nothing. */
function* fromManifest(
  walk: Walk,
  provider: string,
  setting: "value" | "default",
): Generator<Need, Found | undefined> {
  const { name, [setting]: given } = walk.variable;
  if (!given) return undefined;
  walk.at = given.at;
  const data = walk.typing.type.holds === "document" ? (given.document ?? given.data) : given.data;
  const { result: raw, secret, remote, misfits = [] } = yield* walk.shared.derive.evaluate(data);
  for (const each of misfits) walk.shared.session.report.warnings.push(misfitWarning(name, each, given.at));
  const blank = isBlank(raw, walk.variable.allowEmpty);
  record(
    walk,
    provider,
    { key: name, shown: name },
    blank ? "blank" : "found",
    blank ? `${name} has a blank ${setting}` : name,
    given.at,
  );
  return blank
    ? undefined
    : { raw, secret, remote, dir: given.dir, fromCode: typeof given.data === "function" };
}

function* find(walk: Walk): Generator<Need, Found | undefined> {
  const { variable } = walk;
  const { name, chain } = variable;
  const { overrides, sources } = walk.shared.session;
  if (overrides.get(name) === "" && !variable.allowEmpty)
    record(walk, "overrides", { key: name, shown: name }, "blank", `${name} is set but blank`);
  if (overrides.has(name) && !isBlank(overrides.get(name), variable.allowEmpty)) {
    record(walk, "overrides", { key: name, shown: name }, "found", name);
    return { raw: overrides.get(name), fromCode: true };
  }
  while (walk.reached < chain.length) {
    const source = sources.get(chain[walk.reached++] ?? "");
    if (!source) continue;
    let skip = reasonToSkip(walk, source);
    let setup = source.fixed;
    if (!skip && source.needs.length > 0) {
      const expanded = yield* optionsOf(walk, source);
      setup = expanded ?? setup;
      skip = !expanded ? NEEDED : passesOver(variable, source, setup) ? "secretsOnly" : undefined;
    }
    const keys = keysOf(variable, source, setup);
    if (skip) {
      for (const key of keys)
        record(walk, source.name, key, "skipped", `${key.shown} was not asked for (${skip})`);
      continue;
    }
    // This is what the scheduler answers a turn with.
    const askable = source.provider.traits?.reserved ? keys.filter((key) => !reservedBy(source, key)) : keys;
    const answers = (yield { source, setup, requests: askable }) as Answers;
    for (let index = 0, key = keys[0]; key; key = keys[++index]) {
      let found = take(
        walk,
        source,
        setup,
        key,
        askable.includes(key) ? answers.get(idOf(key)) : refusedKey(source, setup, key),
      );
      if (found && source.provider.traits?.literal) found = yield* fromManifest(walk, source.name, "value");
      if (found) return found;
    }
  }
  return yield* fromManifest(walk, "default", "default");
}

function* awaited(converting: PromiseLike<unknown>, sync: boolean): Generator<Need, Converted> {
  const promise = Promise.resolve(converting).catch((refusal) => refusal);
  if (sync) throw new Refusal("its type is async, so a synchronous load cannot check it", "needs_async");
  const result = yield { promise };
  if (result instanceof Refusal) throw result;
  // Conversion rejects with nothing but refusals.
  return result as Converted;
}

function* steps(walk: Walk): Generator<Need, Entry> {
  const { variable, typing, attempts } = walk;
  const { session, findings } = walk.shared;
  let secret = declaredSecret(variable);
  let state: Entry["state"] = "failed";
  let converted: Converted | undefined;
  let found: Found | undefined;
  try {
    found = variable.active ? yield* find(walk) : undefined;
    if (found) {
      secret = variable.secret ?? (secret || found.secret === true);
      const dir = found.dir ? `${session.dir}/${found.dir}` : session.dir;
      const converting = convert(toText(found.raw, typing, found.fromCode), variable, typing, dir);
      converted = isThenable(converting) ? yield* awaited(converting, session.sync) : converting;
    }
    state = found ? "set" : walk.offline ? "offline" : "unset";
  } catch (error) {
    if (error instanceof Refusal)
      findings.refused(
        variable,
        error,
        attempts.at(-1),
        walk.at,
        typeof found?.raw === "string" ? found.raw : undefined,
      );
    else if (error instanceof Unavailable && error.entry?.state === "offline") state = "offline";
    else if (error instanceof Unavailable && error.entry)
      findings.unavailable(variable, error.entry, walk.configuring, walk.at);
    else if (!(error instanceof Stopped)) throw error;
  }
  return { variable, state, converted, secret, remote: found?.remote, attempts };
}

/** The job that takes one variable along its chain and gives it its type. */
export function jobFor(variable: Planned, typing: Typing, shared: Shared): Job {
  const walk: Walk = {
    variable,
    typing,
    shared,
    attempts: [],
    reached: 0,
    offline: false,
    at: undefined,
    configuring: undefined,
  };
  return Object.assign(walk, { steps: steps(walk) });
}
