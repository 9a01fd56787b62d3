import type { Given, Options } from "../manifest/manifest.js";
import type { Plan } from "../manifest/plan.js";
import { referencesIn } from "../manifest/template.js";
import { type Location, type Problem, problem } from "../problems/problem.js";
import { suggest } from "../problems/suggest.js";
import type { Provider } from "../provider.js";
import { own } from "../records.js";
import { keyProblems, keysOf, passesOver, reservedProblems } from "./keys.js";
import { type Setup, setUp } from "./options.js";

/** The providers that a load can draw on. */
export interface Providers {
  readonly custom: Readonly<Record<string, Provider>>;
  readonly builtIn: Readonly<Record<string, () => Provider>>;
  /** The built-in ones made so far, by name; a watcher keeps them, and with them their clients. */
  readonly made: Map<string, { readonly kind: string; readonly provider: Provider }>;
}

/** A name in a chain, with the provider and the options that it stands for. */
export interface Source {
  readonly name: string;
  readonly kind: string;
  readonly provider: Provider;
  readonly given: Readonly<Record<string, Given>>;
  /** The options that are known before any variable is. */
  readonly fixed: Setup;
  /** The variables that its options name. */
  readonly needs: readonly string[];
}

function find(name: string, kind: string, { custom, builtIn, made }: Providers): Provider | undefined {
  const earlier = made.get(name);
  const supplied = own(custom, name);
  if (supplied || earlier?.kind === kind) return supplied ?? earlier?.provider;
  // A built-in kind comes first here: the caller's own `aws` holds a client for some other region.
  const provider = own(builtIn, kind)?.();
  earlier?.provider.close?.();
  if (provider) made.set(name, { kind, provider });
  return provider ?? own(custom, kind);
}

/** The source that a name stands for, with its options checked; `undefined` when there is no such provider. */
export function sourceFor(
  name: string,
  all: Options,
  env: string,
  providers: Providers,
  problems: Problem[],
): Source | undefined {
  const given = own(all, name) ?? {};
  const kind = String(given.kind?.data ?? name);
  const provider = find(name, kind, providers);
  if (!provider) return undefined;
  const needs = [...new Set(Object.values(given).flatMap(({ data }) => referencesIn(data)))];
  return { name, kind, provider, given, needs, fixed: setUp({ name, provider, given }, env, problems) };
}

/** Finds the provider behind each name in the plan's chains, and checks every key before any is asked for. */
export function bindSources(plan: Plan, providers: Providers, problems: Problem[]): Map<string, Source> {
  const sources = new Map<string, Source>();
  const seen = new Set<string>();

  function bind(name: string, location: Location | undefined): void {
    if (seen.has(name)) return;
    seen.add(name);
    const source = sourceFor(name, plan.options, plan.env, providers, problems);
    if (source) return void sources.set(name, source);
    const kind = own(plan.options, name)?.kind;
    const unknown = String(kind?.data ?? name);
    const hint = [
      suggest(unknown, [...Object.keys(providers.builtIn), ...Object.keys(providers.custom)]),
      "Your own providers go in the providers option, or in the module that --require names",
    ];
    const about = { provider: name, location: kind?.at ?? location, hint };
    problems.push(problem("unknown_provider", `There is no provider named ${unknown}`, about));
  }

  for (const name of plan.chain) bind(name, plan.chainAt);
  const anyRules = [...sources.values()].some(({ provider }) => provider.traits?.keys);
  for (const variable of plan.variables.filter((each) => anyRules || each.providers || each.keys)) {
    for (const name of variable.active ? variable.chain : []) {
      bind(name, variable.at);
      const source = sources.get(name);
      if (!source || !(variable.keys || source.provider.traits?.keys)) continue;
      if (passesOver(variable, source, source.fixed)) continue;
      const keys = keysOf(variable, source, source.fixed);
      for (const each of keyProblems(variable, source, keys)) problems.push(each);
      // Later in a chain, an earlier provider may answer first.
      const isSureToBeAsked =
        name === variable.chain[0] &&
        source.needs.length === 0 &&
        source.fixed.options.onError !== "continue";
      if (isSureToBeAsked) problems.push(...reservedProblems(variable, source, keys));
    }
  }
  return sources;
}
