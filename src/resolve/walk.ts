import { declaredSecret, soundsSecret } from "../manifest/names.js";
import type { Planned } from "../manifest/plan.js";
import type { Location, Problem } from "../problems/problem.js";
import type { Answer } from "../provider.js";
import { type Converted, convert, toText } from "../types/convert.js";
import { isThenable, Refusal } from "../types/type.js";
import { type answerReader, isBlank } from "./answers.js";
import { type Deriver, Unavailable } from "./derive.js";
import type { Findings } from "./findings.js";
import { keyProblems, keysOf, type LookupKey, passesOver } from "./keys.js";
import { type Setup, setUp } from "./options.js";
import type { Job, Need } from "./schedule.js";
import type { Attempt, Entry, Session } from "./session.js";
import type { Source } from "./sources.js";

/** What the walks of one load share. */
export interface Shared {
  readonly session: Session;
  readonly derive: Deriver;
  readonly findings: Findings;
  readonly readAnswer: ReturnType<typeof answerReader>;
  /** For a variable that providers' options name, those providers. */
  readonly neededBy: ReadonlyMap<string, readonly Source[]>;
  readonly secretNames: () => ReadonlySet<string>;
}

interface Found {
  readonly raw: unknown;
  readonly secret?: boolean;
  readonly fromCode?: boolean;
  readonly dir?: string;
}

/** Thrown to end a walk whose problem has been reported. */
class Stopped {}

/** The job that takes one variable along its chain and gives it its type. */
export function walk(variable: Planned, shared: Shared): Job {
  const { session, derive, findings } = shared;
  const { name } = variable;
  const attempts: Attempt[] = [];
  const typing = session.typings.get(name);
  let step = 0;
  let offline = false;
  let at: Location | undefined;
  let stage: Source | undefined;

  function record(attempt: Attempt): void {
    attempts.push(attempt);
    session.onTrace?.({ variable: name, ...attempt });
  }

  function reasonToSkip(source: Source): string | undefined {
    if (passesOver(variable, source, source.fixed)) return "secretsOnly";
    const neededBy = shared.neededBy.get(name);
    if (neededBy && (source.provider.remote || neededBy.includes(source)))
      return "a provider's options name it";
    if (!session.skips(source)) return undefined;
    offline = true;
    return "offline";
  }

  /** The provider's options, once the variables that they name are known. */
  function* optionsOf(source: Source): Generator<Need, Setup> {
    stage = source;
    const { result } = yield* derive.withReferences((textOf) => {
      const problems: Problem[] = [];
      return { problems, setup: setUp(source, session.plan.env, problems, textOf) };
    });
    stage = undefined;
    const problems = [
      ...result.problems,
      ...keyProblems(variable, source, keysOf(variable, source, result.setup)),
    ];
    if (problems.length === 0) return result.setup;
    session.report.problems.push(...problems);
    throw new Stopped();
  }

  function* visit(source: Source): Generator<Need, Found | undefined> {
    const { remote, traits } = source.provider;
    let skip = reasonToSkip(source);
    const setup = skip || source.needs.length === 0 ? source.fixed : yield* optionsOf(source);
    if (passesOver(variable, source, setup)) skip = "secretsOnly";
    const keys = keysOf(variable, source, setup);
    const note = (
      { shown, field }: LookupKey,
      outcome: Attempt["outcome"],
      words: string,
      location?: Location,
    ): void =>
      record({
        provider: source.name,
        key: shown,
        ...(field && { field }),
        outcome,
        note: words,
        ...(location && { location }),
      });
    if (skip) {
      for (const key of keys) note(key, "skipped", `${key.shown} was not asked for (${skip})`);
      return undefined;
    }

    // The scheduler answers a turn with one answer per key.
    const answers = (yield { source, setup, requests: keys }) as Answer[];
    const place = findings.placeOf(source, setup);
    for (const [index, key] of keys.entries()) {
      const reading = shared.readAnswer(
        answers[index],
        key,
        traits?.wrapped ?? false,
        typing?.type.holds !== undefined,
      );
      const { location } = reading;
      if (reading.outcome === "failed") {
        note(key, "failed", `${key.shown} could not be read${place}`);
        if (findings.fault(variable, source, setup, key, reading.fault)) throw new Stopped();
      } else if (reading.outcome !== "found") {
        note(key, reading.outcome, reading.note + (location ? "" : place), location);
      } else {
        at = location;
        const derived = traits?.literal ? yield* derive.evaluate(reading.raw) : undefined;
        if (derived && isBlank(derived.result)) {
          note(key, "blank", `${key.shown} expands to blank text`, location);
          continue;
        }
        note(
          key,
          "found",
          `${key.shown}${key.field ? ` field "${key.field}"` : ""}${location ? "" : place}`,
          location,
        );
        if (derived) return { raw: derived.result, secret: derived.secret, dir: variable.value?.dir };
        const embeds = reading.embeds?.some((each) => soundsSecret(each) || shared.secretNames().has(each));
        return { raw: reading.raw, secret: remote || traits?.secret || embeds };
      }
    }
    return undefined;
  }

  function* find(): Generator<Need, Found | undefined> {
    const override = session.overrides.get(name);
    if (!isBlank(override)) {
      record({ provider: "overrides", key: name, outcome: "found", note: name });
      return { raw: override, fromCode: true };
    }
    for (const provider of variable.chain) {
      const source = session.sources.get(provider);
      step++;
      const found = source && (yield* visit(source));
      if (found) return found;
    }
    if (!variable.default) return undefined;
    const { data, dir } = variable.default;
    at = variable.default.at;
    const { result: raw, secret } = yield* derive.evaluate(data);
    const outcome = isBlank(raw) ? "blank" : "found";
    const note = outcome === "found" ? name : `${name} has a blank default`;
    record({ provider: "default", key: name, outcome, note, ...(at && { location: at }) });
    return outcome === "found" ? { raw, secret, dir, fromCode: typeof data === "function" } : undefined;
  }

  function* settle(converting: Converted | PromiseLike<Converted>): Generator<Need, Converted> {
    if (!isThenable(converting)) return converting;
    const promise = Promise.resolve(converting).catch((refusal) => refusal);
    if (session.sync)
      throw new Refusal("its type is async, so a synchronous load cannot check it", "needs_async");
    const result = yield { promise };
    if (result instanceof Refusal) throw result;
    // Conversion rejects with nothing but refusals.
    return result as Converted;
  }

  function* steps(): Generator<Need, Entry> {
    let secret = declaredSecret(variable);
    const end = (state: Entry["state"], converted?: Converted): Entry => ({
      variable,
      state,
      converted,
      secret,
      attempts,
    });
    if (!variable.active || !typing) return end("unset");
    try {
      const found = yield* find();
      if (!found) return end(offline ? "offline" : "unset");
      secret = variable.secret ?? (secret || found.secret === true);
      const dir = found.dir ? `${session.dir}/${found.dir}` : session.dir;
      const text = toText(found.raw, typing, found.fromCode);
      return end("set", yield* settle(convert(text, variable, typing, dir)));
    } catch (error) {
      if (error instanceof Refusal) findings.refused(variable, error, attempts.at(-1), at);
      else if (error instanceof Unavailable) {
        if (error.entry.state === "offline") return end("offline");
        findings.unavailable(variable, error.entry, stage, at);
      } else if (!(error instanceof Stopped)) throw error;
      return end("failed");
    }
  }

  const later = (): Source[] =>
    variable.chain.slice(stage ? step - 1 : step).flatMap((each) => session.sources.get(each) ?? []);
  return { variable, steps: steps(), later };
}
