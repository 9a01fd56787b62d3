import { LIMITS } from "../limits.js";
import type { Computed } from "../manifest/manifest.js";
import { ENV_NAME, expand, mapStrings, type Reference, templatesIn } from "../manifest/template.js";
import { maskCredentials } from "../secrets/credentials.js";
import { isTrivial } from "../secrets/parts.js";
import { scrubber, thrownMessage } from "../secrets/scrub.js";
import { isThenable, Refusal } from "../types/type.js";
import { CIRCULAR, type Need } from "./needs.js";
import { holdsSecret, secretPartsOf } from "./sensitive.js";
import type { Entry, Session } from "./session.js";

/** Why something that is made from other variables could not be made. */
export class Unavailable {
  /** There is no `entry` when what it needs is waiting for it. */
  constructor(readonly entry?: Entry) {}
}

/** A result, and whether a secret, or a remote provider's value, went into it. */
export interface Evaluated<T = unknown> {
  readonly result: T;
  readonly secret: boolean;
  readonly remote?: boolean;
  readonly used?: readonly Entry[];
  /** The references that change the meaning of the URL that they stand in. */
  readonly misfits?: readonly string[];
}

/** Makes things from other variables, waiting for those as needed; throws Unavailable or a Refusal. */
export interface Evaluator {
  /** Runs `work` with the text of the references that it asks for. */
  withReferences<T>(
    work: (textOf: (reference: Reference) => string | undefined) => T,
  ): Generator<Need, Evaluated<T>>;
  /** A `value` or `default` with its references expanded, or its function called. */
  evaluate(data: unknown): Generator<Need, Evaluated>;
}

const TOO_LARGE = new Refusal(
  `its references expand past the limit of ${LIMITS.reference / 2 ** 20} MiB in one value, or ${LIMITS.references / 2 ** 20} MiB in all`,
  "limit_exceeded",
);

/** Whether a fallback or a function may go on without this variable, rather than share its problem. */
function mayBeAbsent({ state, lacks, variable: { active, optional, requiredIf } }: Entry): boolean {
  return state !== "failed" && !lacks && (!active || optional === true || requiredIf !== undefined);
}

/** A variable's texts, and the decoded ones inside its value, any of which a user's message might quote. */
export function textsOf({ converted }: Entry): string[] {
  const inside = (value: unknown, depth: number): string[] =>
    typeof value === "object" && value !== null && depth < 8
      ? Object.values(value).flatMap((inner) => inside(inner, depth + 1))
      : [String(value ?? "")];
  return converted ? [converted.text, converted.envText, inside(converted.value, 0).join("\n")] : [];
}

/** The createEvaluator of one load, over entries that fill up as it goes. */
export function createEvaluator(entries: ReadonlyMap<string, Entry>, { plan, liveView }: Session): Evaluator {
  let expanded = 0;
  let read: (name: string) => Entry | undefined;
  let view: object | undefined;

  /** Runs `work` again each time that it has read a variable that was not resolved yet. */
  function* retrying<T>(
    work: (need: (name: string, tolerant: boolean) => Entry | undefined) => T,
    isSecret = (entry: Entry): boolean => entry.secret,
  ): Generator<Need, Evaluated<T>> {
    for (;;) {
      const pending = new Set<string>();
      let blocked: Entry | undefined;
      const used: Entry[] = [];
      let outcome: { result: T } | { thrown: unknown };
      try {
        outcome = {
          result: work((name, tolerant) => {
            const entry = entries.get(name);
            if (!entry) pending.add(name);
            else if (entry.state === "set") used.push(entry);
            else if (!tolerant || !mayBeAbsent(entry)) blocked ??= entry;
            return entry;
          }),
        };
      } catch (thrown) {
        outcome = { thrown };
      }
      for (const variable of pending) {
        if (!entries.has(variable) && (yield { variable }) === CIRCULAR) throw new Unavailable();
        if (entries.get(variable)?.state === "failed") throw new Unavailable(entries.get(variable));
      }
      if (pending.size > 0) continue;
      if (blocked) throw new Unavailable(blocked);
      if ("thrown" in outcome) throw outcome.thrown;
      return {
        result: outcome.result,
        used,
        secret: used.some(isSecret),
        remote: used.some(({ remote }) => remote),
      };
    }
  }

  function withReferences<T>(work: (textOf: (reference: Reference) => string | undefined) => T) {
    return retrying((need) => {
      let size = 0;
      return work(({ name, fallback }) => {
        const entry = name === ENV_NAME ? undefined : need(name, fallback !== undefined);
        // While a variable is pending, empty text keeps its fallback from being read too early.
        const text = name === ENV_NAME ? plan.env : entry ? entry.converted?.text || undefined : "";
        size += text?.length ?? 0;
        if (size <= LIMITS.reference && expanded + size <= LIMITS.references) return text;
        throw TOO_LARGE;
      });
    });
  }

  function compute(given: Computed): Generator<Need, Evaluated> {
    return retrying((need) => {
      const seen: Entry[] = [];
      read = (name) => {
        const entry = need(name, true);
        // Stops the function before it can act on a value that is not there yet.
        if (!entry) throw new Refusal("pending");
        seen.push(entry);
        return entry;
      };
      view ??= liveView(plan.variables, (name) => read(name));
      let result: unknown;
      try {
        result = given(view);
      } catch (thrown) {
        throw new Refusal(`its function threw: ${scrubber(seen.flatMap(textsOf))(thrownMessage(thrown))}`);
      }
      if (!isThenable(result)) return result;
      result.then(undefined, () => {});
      throw new Refusal("its function must not be async");
      // A function can take a URL apart, and its password is then no longer masked for being in one.
    }, holdsSecret);
  }

  return {
    withReferences,
    *evaluate(data) {
      // The grammar lets in no other function.
      if (typeof data === "function") return yield* compute(data as Computed);
      if (templatesIn(data).length === 0) return { result: data, secret: false };
      const misfits: string[] = [];
      const evaluated = yield* withReferences((textOf) => {
        misfits.length = 0;
        return expand(data, textOf, (name) => misfits.push(name));
      });
      mapStrings(evaluated.result, (text) => {
        expanded += text.length;
        return text;
      });
      const inputs = evaluated.used?.flatMap(secretPartsOf) ?? [];
      const shown =
        inputs.length > 0
          ? maskCredentials(
              typeof evaluated.result === "string" ? evaluated.result : JSON.stringify(evaluated.result),
            )
          : "";
      // Credentials that are no longer recognised in their new surroundings make all of it secret.
      return {
        ...evaluated,
        misfits,
        secret: evaluated.secret || inputs.some((part) => !isTrivial(part) && shown.includes(part)),
      };
    },
  };
}
