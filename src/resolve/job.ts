import type { Planned } from "../manifest/plan.js";
import { declaredSecret } from "../secrets/names.js";
import { type Converted, convert, toText } from "../types/convert.js";
import { isThenable, Refusal } from "../types/type.js";
import { followChain } from "./chain.js";
import { Unavailable } from "./evaluate.js";
import { type Found, type Lookup, type ResolveContext, Stopped } from "./lookup.js";
import type { Job, Need } from "./needs.js";
import type { Entry } from "./session.js";

function* awaited(converting: PromiseLike<unknown>, sync: boolean): Generator<Need, Converted> {
  const promise = Promise.resolve(converting).catch((refusal) => refusal);
  if (sync) throw new Refusal("its type is async, so a synchronous load cannot check it", "needs_async");
  const result = yield { promise };
  if (result instanceof Refusal) throw result;
  // Conversion rejects with nothing but refusals.
  return result as Converted;
}

/** Reports what ended a look-up, and returns the state that this leaves the variable in. */
function stateAfter(
  error: unknown,
  { variable, context, attempts, at, configuring }: Lookup,
  found: Found | undefined,
): Entry["state"] {
  if (error instanceof Refusal) {
    context.collector.refused(
      variable,
      error,
      attempts.at(-1),
      at,
      typeof found?.raw === "string" ? found.raw : undefined,
    );
  } else if (error instanceof Unavailable && error.entry) {
    if (error.entry.state === "offline") return "offline";
    context.collector.unavailable(variable, error.entry, configuring, at);
  } else if (!(error instanceof Stopped)) throw error;
  return "failed";
}

function* findAndConvert(lookup: Lookup): Generator<Need, Entry> {
  const { variable, typing, attempts } = lookup;
  const { session } = lookup.context;
  let secret = declaredSecret(variable);
  let state: Entry["state"];
  let converted: Converted | undefined;
  let found: Found | undefined;
  try {
    found = variable.active ? yield* followChain(lookup) : undefined;
    if (found) {
      secret = variable.secret ?? (secret || found.secret === true);
      const dir = found.dir ? `${session.dir}/${found.dir}` : session.dir;
      const converting = convert(toText(found.raw, typing, found.fromCode), variable, typing, dir);
      converted = isThenable(converting) ? yield* awaited(converting, session.sync) : converting;
    }
    state = found ? "set" : lookup.offline ? "offline" : "unset";
  } catch (error) {
    const missing =
      session.deferMissing && error instanceof Unavailable && error.entry?.state !== "failed" && error.entry;
    if (missing)
      return { variable, state: "offline", secret, attempts, lacks: missing.lacks ?? missing.variable.name };
    state = stateAfter(error, lookup, found);
  }
  return { variable, state, converted, secret, remote: found?.remote, attempts };
}

/** The job that finds one variable's value and converts it to its type. */
export function jobFor(variable: Planned, context: ResolveContext): Job {
  const typing = context.session.typingOf(variable);
  const lookup: Lookup = {
    variable,
    typing,
    context,
    attempts: [],
    reached: 0,
    offline: false,
    at: undefined,
    configuring: undefined,
  };
  return Object.assign(lookup, { steps: findAndConvert(lookup) });
}
