import type { Options } from "../manifest/manifest.js";
import type { Plan, Planned } from "../manifest/plan.js";
import { referencesIn } from "../manifest/template.js";
import { type Location, type Problem, problem } from "../problems/problem.js";
import { suggest } from "../problems/suggest.js";
import { own } from "../records.js";
import { keyProblems, keysOf, reservedProblems, skippedAsNotSecret } from "./keys.js";
import { resolveOptions } from "./options.js";
import type { ProviderPool } from "./pool.js";
import type { ProviderInstance } from "./session.js";

/** The instance that a name stands for, with its options checked; `undefined` when there is no such provider. */
export function instanceFor(
  name: string,
  all: Options,
  env: string,
  pool: ProviderPool,
  problems: Problem[],
): ProviderInstance | undefined {
  const given = own(all, name) ?? {};
  const kind = String(given.kind?.data ?? name);
  const found = pool.find(name, kind);
  if (!found) return undefined;
  const { provider, builtIn } = found;
  const needs = [...new Set(Object.values(given).flatMap(({ data }) => referencesIn(data)))];
  const fixed = resolveOptions({ name, provider, given }, env, problems);
  return { name, kind, provider, builtIn, isLocal: builtIn && kind === "local", given, needs, fixed };
}

/** The problem of a name that is no provider's. */
export function unknownProvider(
  name: string,
  { options }: Plan,
  pool: ProviderPool,
  location?: Location,
): Problem {
  const kind = own(options, name)?.kind;
  const unknown = String(kind?.data ?? name);
  const hint = [
    suggest(unknown, pool.names()),
    "Your own providers go in the providers option, or in the module that --require names",
  ];
  return problem("unknown_provider", `There is no provider named ${unknown}`, {
    provider: name,
    location: kind?.at ?? location,
    hint,
  });
}

function checkKeys(variable: Planned, instance: ProviderInstance, problems: Problem[]): void {
  const { name, provider, fixed, needs } = instance;
  if (!(variable.keys || provider.traits?.keys) || skippedAsNotSecret(variable, instance, fixed)) return;
  const keys = keysOf(variable, instance, fixed);
  problems.push(...keyProblems(variable, instance, keys));
  // Later in a chain, an earlier provider may answer first.
  const isSureToBeAsked =
    name === variable.chain[0] && needs.length === 0 && fixed.options.onError !== "continue";
  if (isSureToBeAsked) problems.push(...reservedProblems(variable, instance, keys));
}

/** Finds the provider behind each name in the plan's chains, and checks every key before any is asked for. */
export function instancesFor(
  plan: Plan,
  pool: ProviderPool,
  problems: Problem[],
): Map<string, ProviderInstance> {
  const instances = new Map<string, ProviderInstance>();
  const seen = new Set<string>();

  function add(name: string, location: Location | undefined): ProviderInstance | undefined {
    if (seen.has(name)) return instances.get(name);
    seen.add(name);
    const instance = instanceFor(name, plan.options, plan.env, pool, problems);
    if (instance) instances.set(name, instance);
    else problems.push(unknownProvider(name, plan, pool, location));
    return instance;
  }

  const anyRules = plan.chain.filter((name) => add(name, plan.chainAt)?.provider.traits?.keys).length > 0;
  for (const variable of plan.variables.filter(
    (each) => each.active && (anyRules || each.providers || each.keys),
  )) {
    for (const name of variable.chain) {
      const instance = add(name, variable.at);
      if (instance) checkKeys(variable, instance, problems);
    }
  }
  return instances;
}
