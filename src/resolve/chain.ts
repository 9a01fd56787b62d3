import { publicFromSecret } from "../manifest/plan.js";
import { fault } from "../problems/fault.js";
import type { Answer } from "../provider.js";
import { isBlank } from "./answers.js";
import { keysOf, type LookupKey, reservedBy } from "./keys.js";
import { type Found, type Lookup, recordAttempt, Stopped } from "./lookup.js";
import { misfitWarning } from "./messages.js";
import { idOf, type Need, type Query } from "./needs.js";
import { holdsSecret } from "./sensitive.js";
import { expandOptions, reasonToSkip } from "./skip.js";

function fromOverrides(lookup: Lookup): Found | undefined {
  const { name, allowEmpty } = lookup.variable;
  const raw = lookup.context.session.overrides.get(name);
  if (isBlank(raw, allowEmpty)) {
    if (raw === "") recordAttempt(lookup, "overrides", { shown: name }, "blank", `${name} is set but blank`);
    return undefined;
  }
  recordAttempt(lookup, "overrides", { shown: name }, "found", name);
  return { raw, fromCode: true };
}

function refuseIfPublic({ variable, context, at }: Lookup, secret: string | undefined): void {
  if (!variable.public) return;
  context.session.report.problems.push(publicFromSecret(variable.name, secret, at));
  throw new Stopped();
}

/** What one answer yields; a manifest's own value is found only once it has been expanded. */
function fromAnswer(
  lookup: Lookup,
  { instance, configured }: Query,
  key: LookupKey,
  answer: Answer,
): Found | undefined {
  const { collector, readAnswer, session } = lookup.context;
  const { remote, traits } = instance.provider;
  const reading = readAnswer(answer, key, traits?.wrapped ? lookup.typing.type : undefined);
  const { location } = reading;
  const place = location ? "" : collector.placeOf(instance, configured);
  if (reading.outcome === "failed") {
    recordAttempt(lookup, instance.name, key, "failed", `${key.shown} could not be read${place}`);
    if (collector.fault(lookup.variable, instance, configured, key, reading.fault)) throw new Stopped();
    return undefined;
  }
  if (reading.outcome !== "found")
    return void recordAttempt(lookup, instance.name, key, reading.outcome, reading.note + place, location);
  lookup.at = location;
  if (instance.isLocal) return { raw: reading.raw };
  recordAttempt(
    lookup,
    instance.name,
    key,
    "found",
    `${key.shown}${key.field ? ` field "${key.field}"` : ""}${place}`,
    location,
  );
  // Where it is stored does not make a public value secret, but what a dotenv file expanded into it does.
  if (reading.secret && instance.kind === "dotenv") refuseIfPublic(lookup, undefined);
  const inherited = instance.kind === "env" && session.supplied?.get(key.key);
  return { raw: reading.raw, remote, secret: remote || reading.secret || inherited };
}

/** What stands for the store's answer to a reserved key. `onError: continue` forgives it, as it would the store's refusal. */
function refusedKey({ instance, configured }: Query, key: LookupKey): Answer {
  const code = configured.options.onError === "continue" ? "provider_denied" : "invalid_manifest";
  return { error: fault(code, "cannot hold this key", reservedBy(instance, key)) };
}

/** The manifest's `value` or `default`, unless it expands to nothing. */
function* fromManifest(
  lookup: Lookup,
  provider: string,
  setting: "value" | "default",
): Generator<Need, Found | undefined> {
  const { name, allowEmpty, [setting]: given } = lookup.variable;
  if (!given) return undefined;
  lookup.at = given.at;
  const data = lookup.typing.type.holds === "document" ? (given.document ?? given.data) : given.data;
  const { result: raw, secret, remote, used, misfits = [] } = yield* lookup.context.evaluator.evaluate(data);
  const secretInput = lookup.variable.public && used?.find(holdsSecret);
  if (secretInput) refuseIfPublic(lookup, secretInput.variable.name);
  for (const each of misfits)
    lookup.context.session.report.warnings.push(misfitWarning(name, each, given.at));
  const blank = isBlank(raw, allowEmpty);
  recordAttempt(
    lookup,
    provider,
    { shown: name },
    blank ? "blank" : "found",
    blank ? `${name} has a blank ${setting}` : name,
    given.at,
  );
  return blank
    ? undefined
    : { raw, secret, remote, dir: given.dir, fromCode: typeof given.data === "function" };
}

/** Finds a variable's value: in the overrides, then along its chain, then in its default. */
export function* followChain(lookup: Lookup): Generator<Need, Found | undefined> {
  const { variable } = lookup;
  const { overrides, instances } = lookup.context.session;
  const overridden = overrides.size > 0 ? fromOverrides(lookup) : undefined;
  if (overridden) return overridden;

  while (lookup.reached < variable.chain.length) {
    const instance = instances.get(variable.chain[lookup.reached++] ?? "");
    if (!instance) continue;
    const configured =
      reasonToSkip(lookup, instance) ??
      (instance.needs.length > 0 ? yield* expandOptions(lookup, instance) : instance.fixed);
    if (typeof configured === "string") {
      for (const key of keysOf(variable, instance, instance.fixed))
        recordAttempt(
          lookup,
          instance.name,
          key,
          "skipped",
          `${key.shown} was not asked for (${configured})`,
        );
      continue;
    }
    const keys = keysOf(variable, instance, configured);
    const requests = instance.provider.traits?.reserved
      ? keys.filter((key) => !reservedBy(instance, key))
      : keys;
    const query = { instance, configured, requests };
    // This is what the scheduler answers a query with.
    const answers = (yield query) as ReadonlyMap<string, Answer>;
    for (let index = 0, key = keys[0]; key; key = keys[++index]) {
      let found = fromAnswer(
        lookup,
        query,
        key,
        requests.includes(key) ? answers.get(idOf(key)) : refusedKey(query, key),
      );
      if (found && instance.isLocal) found = yield* fromManifest(lookup, instance.name, "value");
      if (found) return found;
    }
  }
  return yield* fromManifest(lookup, "default", "default");
}
