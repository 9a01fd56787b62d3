import type { Variable } from "../manifest/manifest.js";
import { type Problem, problem } from "../problems/problem.js";
import type { ProviderRequest } from "../provider.js";
import { own } from "../records.js";
import { hasSecretWord } from "../secrets/names.js";
import type { ResolvedOptions } from "./options.js";
import type { ProviderInstance } from "./session.js";

/** One place at a provider where a variable may be. */
export interface LookupKey extends ProviderRequest {
  readonly field?: string;
  /** The key for messages, where it holds no variable's value. */
  readonly shown: string;
  /** The option that went into the key, if any did. */
  readonly from?: "prefix" | "bundle";
}

/** Whether `secretsOnly` keeps a variable from a provider; a key of its own there asks for it all the same. */
export function skippedAsNotSecret(
  variable: Variable,
  instance: ProviderInstance,
  { options }: ResolvedOptions,
): boolean {
  return (
    options.secretsOnly === true &&
    !(variable.secret ?? hasSecretWord(variable.name)) &&
    !own(variable.keys, instance.name)
  );
}

/** The key that a provider's options make of a name. */
function defaultKey(
  name: string,
  { provider: { traits, remote }, isLocal }: ProviderInstance,
  { options, shown }: ResolvedOptions,
): LookupKey {
  if (remote && options.bundle !== undefined) {
    return { key: String(options.bundle), shown: String(shown.bundle), from: "bundle", field: name };
  }
  const prefixed = isLocal ? name : (options.prefix ?? "") + name;
  const key = traits?.defaultKey?.(prefixed) ?? prefixed;
  return { key, shown: options.prefix === shown.prefix ? key : shown.prefix + name, from: "prefix" };
}

/** The keys to try for a variable, in order. */
export function keysOf(
  variable: Variable,
  instance: ProviderInstance,
  configured: ResolvedOptions,
): LookupKey[] {
  const keys = plainKeys(variable, instance, configured);
  return variable.allowEmpty ? keys.map((key) => ({ ...key, allowEmpty: true })) : keys;
}

function plainKeys(
  { name, keys }: Variable,
  instance: ProviderInstance,
  configured: ResolvedOptions,
): LookupKey[] {
  const usual = defaultKey(name, instance, configured);
  const given = keys && own(keys, instance.name);
  if (!given) return [usual];
  return given.map(({ key, field, version }) =>
    key === undefined
      ? { ...usual, field: field ?? usual.field, version }
      : { key, shown: key, field, version },
  );
}

/** The problems of keys and versions that the store could never hold. */
export function keyProblems(
  variable: Variable,
  instance: ProviderInstance,
  keys: readonly LookupKey[],
): Problem[] {
  const { traits } = instance.provider;
  if (!traits) return [];
  const { name: provider, given } = instance;
  const about = { variable: variable.name, provider, location: variable.at };
  const refuse = (complaint: string, hint?: string) => [
    problem("invalid_manifest", `${variable.name} ${complaint}`, { ...about, hint }),
  ];
  if (instance.isLocal && own(variable.keys, provider))
    return refuse(`has a key for ${provider}, which accepts none`);

  return keys.flatMap(({ key, shown, version, from }) => {
    if (version !== undefined && !traits.versions?.pattern.test(version)) {
      return refuse(
        `has a version that ${provider} cannot hold`,
        traits.versions?.hint ?? `${provider} has no versions`,
      );
    }
    if (!traits.keys || traits.keys.pattern.test(key)) return [];
    const { pattern, hint } = traits.keys;
    const option = from && given[from];
    // A bad prefix spoils every key, and is one problem.
    if (option && (from === "bundle" || pattern.test(traits.defaultKey?.(variable.name) ?? variable.name))) {
      const message = `options.${provider}.${from} makes keys that ${provider} cannot hold`;
      return [problem("invalid_manifest", message, { provider, location: option.at, hint })];
    }
    return refuse(
      `has a key that ${provider} cannot hold: ${shown}`,
      `${hint}; set keys.${provider} to one that does`,
    );
  });
}

/** Why the store would refuse a key that is well formed, if it would. */
export function reservedBy({ name, provider }: ProviderInstance, { key }: LookupKey): string | undefined {
  const { pattern, hint: rule } = provider.traits?.reserved ?? {};
  return pattern?.test(key)
    ? `${rule}: set a prefix or keys.${name}, or give the variable its own providers`
    : undefined;
}

/** The problems of those keys of a variable that the store reserves. */
export function reservedProblems(
  variable: Variable,
  instance: ProviderInstance,
  keys: readonly LookupKey[],
): Problem[] {
  return keys.flatMap((key) => {
    const hint = reservedBy(instance, key);
    const about = { variable: variable.name, provider: instance.name, location: variable.at, hint };
    return hint
      ? problem(
          "invalid_manifest",
          `${variable.name} has a key that ${instance.name} cannot hold: ${key.shown}`,
          about,
        )
      : [];
  });
}
