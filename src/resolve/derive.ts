import { LIMITS } from "../limits.js";
import type { Computed } from "../manifest/manifest.js";
import { ENV_NAME, expand, mapStrings, type Reference, templatesIn } from "../manifest/template.js";
import { scrub, thrownMessage } from "../problems/scrub.js";
import { isThenable, Refusal } from "../types/type.js";
import type { Need } from "./schedule.js";
import type { Entry, Session } from "./session.js";

/** Why something that is made from other variables could not be made. */
export class Unavailable {
  constructor(readonly entry: Entry) {}
}

/** A result, and whether a secret went into it. */
export interface Derived<T = unknown> {
  readonly result: T;
  readonly secret: boolean;
}

/** Makes things from other variables, waiting for those as needed; throws Unavailable or a Refusal. */
export interface Deriver {
  /** Runs `work` with the text of the references that it asks for. */
  withReferences<T>(
    work: (textOf: (reference: Reference) => string | undefined) => T,
  ): Generator<Need, Derived<T>>;
  /** A `value` or `default` with its references expanded, or its function called. */
  evaluate(data: unknown): Generator<Need, Derived>;
}

/** Whether a fallback or a function may go on without this variable, rather than share its problem. */
function mayBeAbsent({ state, variable: { active, optional, requiredIf } }: Entry): boolean {
  return state !== "failed" && (!active || optional === true || requiredIf !== undefined);
}

/** The deriver of one load, over entries that fill up as it goes. */
export function deriver(entries: ReadonlyMap<string, Entry>, { plan, liveView }: Session): Deriver {
  let expanded = 0;
  let read: (name: string) => Entry | undefined;
  let view: object | undefined;

  /** Runs `work` again each time that it has read a variable that was not resolved yet. */
  function* retrying<T>(
    work: (need: (name: string, tolerant: boolean) => Entry | undefined) => T,
  ): Generator<Need, Derived<T>> {
    for (;;) {
      const pending = new Set<string>();
      let blocked: Entry | undefined;
      let secret = false;
      let outcome: { result: T } | { thrown: unknown };
      try {
        outcome = {
          result: work((name, tolerant) => {
            const entry = entries.get(name);
            if (!entry) pending.add(name);
            else if (entry.state === "set") secret ||= entry.secret;
            else if (!tolerant || !mayBeAbsent(entry)) blocked ??= entry;
            return entry;
          }),
        };
      } catch (thrown) {
        outcome = { thrown };
      }
      for (const variable of pending) if (!entries.has(variable)) yield { variable };
      if (pending.size > 0) continue;
      if (blocked) throw new Unavailable(blocked);
      if ("thrown" in outcome) throw outcome.thrown;
      return { result: outcome.result, secret };
    }
  }

  function withReferences<T>(work: (textOf: (reference: Reference) => string | undefined) => T) {
    return retrying((need) => {
      let size = 0;
      return work(({ name, fallback }) => {
        const entry = name === ENV_NAME ? undefined : need(name, fallback !== undefined);
        // While a variable is pending, empty text keeps its fallback from being read too early.
        const text = name === ENV_NAME ? plan.env : entry ? entry.converted?.text : "";
        size += text?.length ?? 0;
        if (size <= LIMITS.reference && expanded + size <= LIMITS.references) return text;
        const limit = `${LIMITS.reference / 2 ** 20} MiB in one value, or ${LIMITS.references / 2 ** 20} MiB in all`;
        throw new Refusal(`its references expand past the limit of ${limit}`, "limit_exceeded");
      });
    });
  }

  function compute(compute: Computed): Generator<Need, Derived> {
    return retrying((need) => {
      const texts: string[] = [];
      read = (name) => {
        const entry = need(name, true);
        // Stops the function before it can act on a value that is not there yet.
        if (!entry) throw new Refusal("pending");
        texts.push(entry.converted?.text ?? "");
        return entry;
      };
      view ??= liveView(plan.variables, (name) => read(name));
      let result: unknown;
      try {
        result = compute(view);
      } catch (thrown) {
        throw new Refusal(`its function threw: ${scrub(thrownMessage(thrown), texts, 4, new Set())}`);
      }
      if (!isThenable(result)) return result;
      result.then(undefined, () => {});
      throw new Refusal("its function must not be async");
    });
  }

  return {
    withReferences,
    *evaluate(data) {
      // The grammar lets in no other function.
      if (typeof data === "function") return yield* compute(data as Computed);
      if (templatesIn(data).length === 0) return { result: data, secret: false };
      const derived = yield* withReferences((textOf) => expand(data, textOf));
      mapStrings(derived.result, (text) => {
        expanded += text.length;
        return text;
      });
      return derived;
    },
  };
}
