import { instanceFor, type ProviderInstance } from "../../../instances/instance.js";
import { keysOf } from "../../../instances/keys.js";
import { providerPool } from "../../../instances/pool.js";
import type { Plan } from "../../../manifest/plan.js";
import { optionsAfterLoad } from "../../../project/environments.js";
import type { Loaded, Project } from "../../../project/open.js";
import { foldedName } from "../../../project/process-env.js";
import { own } from "../../../records.js";
import { holdsCredentials } from "../../../secrets/credentials.js";

/** Every provider that the process environment could have been set up for, whether this plan asks it or not. */
export function environmentReaders({ origin, options }: Project, plan: Plan): ProviderInstance[] {
  const pool = providerPool(origin.providers, options.providers);
  return [...new Set([...pool.names(), ...Object.keys(plan.options)])]
    .flatMap((name) => instanceFor(name, plan.options, plan.env, pool, []) ?? [])
    .filter(({ provider }) => provider.traits?.environmentNames);
}

/** The process environment less the secrets of the variables that are not handed over. */
export function withoutOthers(
  loaded: Loaded,
  whole: Plan,
  readers: readonly ProviderInstance[],
  handed: ReadonlySet<string>,
): NodeJS.ProcessEnv {
  const { processEnv, supplied } = loaded.session;
  // The age key would open every other secret.
  const hidden = ["UNIFIG_AGE_KEY", ...(supplied?.keys() ?? [])];
  const places = readers.map((instance) => ({
    instance,
    configured: optionsAfterLoad(loaded, instance) ?? instance.fixed,
  }));
  for (const variable of whole.variables) {
    const names = places.flatMap(({ instance, configured }) =>
      [
        ...keysOf({ ...variable, keys: undefined }, instance, configured),
        ...keysOf(variable, instance, configured),
      ].flatMap(({ key }) => instance.provider.traits?.environmentNames?.(key, configured.options) ?? []),
    );
    for (const name of [variable.name, ...names])
      if (variable.secrecy.masked || holdsCredentials(own(processEnv, name) ?? "")) hidden.push(name);
  }
  const removed = new Set(hidden.filter((name) => !handed.has(name)).map(foldedName));
  return Object.fromEntries(Object.entries(processEnv).filter(([name]) => !removed.has(foldedName(name))));
}
