// The second step of a write: which other environments read its place, by their own plans.
import type { Configured } from "../instances/instance.js";
import type { LookupKey } from "../instances/keys.js";
import { optionTable, resolveOptions } from "../instances/options.js";
import type { Manifest } from "../manifest/manifest.js";
import { lineage } from "../manifest/plan.js";
import { type Problem, problem } from "../problems/problem.js";
import { listOf } from "../problems/render.js";
import { environmentsOf, type PlannedEnvironment, planEveryEnvironment } from "../project/environments.js";
import type { Provider, ProviderContext } from "../provider.js";
import { append, own } from "../records.js";
import type { Entry } from "../resolve/entry.js";
import { absolutePath } from "../text/paths.js";
import { fileId } from "../text/replace.js";
import { type Destination, isAsked, slotsOf, writablePart } from "./destination.js";
import type { Slot } from "./slot.js";
import { loadNearby, type Workspace } from "./workspace.js";

/** The other environments that a write would reach. Those that extend the one that is written expect it to. */
export interface Sharing {
  /** Those that it extends or is layered from, whose place this is. */
  readonly owners: readonly string[];
  /** Those that read the place as equals. */
  readonly equals: readonly string[];
}

/** A variable's slot in one environment, and the files or the store that it is in. */
interface Place extends Slot {
  readonly env: string;
  readonly provider: string;
  readonly homes: readonly string[];
}

const COMMON_OPTIONS = optionTable({ remote: true, read: () => [] });

function filesAt(
  { traits }: Provider,
  options: ProviderContext["options"],
  env: string,
  dir: string,
): string[] {
  try {
    return (traits?.files?.(options, env) ?? []).map((name) => fileId(absolutePath(dir, name)));
  } catch {
    // It lacks the option that names its file.
    return [];
  }
}

/** What a provider reads, as texts that are equal for the same file or store. */
function homesOf(
  { instance: { provider, kind, env }, configured: { options } }: Configured,
  dir: string,
): string[] {
  const { traits } = provider;
  const files = filesAt(provider, options, env, dir);
  if (files.length > 0) return files;
  const telling = Object.keys(options)
    .filter((name) => !own(COMMON_OPTIONS, name) && own(traits?.options, name)?.type !== "secret")
    .sort();
  const address = provider.address
    ? provider.address(options, env)
    : [telling.map((name) => [name, options[name]]), traits?.place?.(options, env)];
  return [JSON.stringify([kind, address])];
}

/** Every place that an environment reads, or with `written` each that it would write a secret to. */
function placesOf(
  { plan, instances }: PlannedEnvironment,
  dir: string,
  entries: readonly Entry[],
  written = false,
): Place[] {
  const texts = new Map(
    entries.flatMap(({ variable, converted }) => (converted ? [[variable.name, converted.text]] : [])),
  );
  return [...instances.values()].flatMap((instance) => {
    if (written && !instance.provider.write) return [];
    // What is not known of a variable may differ from one environment to the next.
    const configured = resolveOptions(instance, [], ({ name, fallback }) =>
      texts.has(name) || (fallback !== undefined && !written) ? texts.get(name) : `${name}-of-${plan.env}`,
    );
    const store = { instance, configured };
    const homes = [...homesOf(writablePart(store), dir), ...(written ? [] : homesOf(store, dir))];
    const about = { env: plan.selected, provider: instance.name, homes: [...new Set(homes)] };
    return plan.variables
      .filter((variable) => variable.chain.includes(instance.name) && isAsked(variable, instance, configured))
      .filter(
        ({ secrecy, secret }) => !written || secrecy.masked || (instance.provider.remote && secret !== false),
      )
      .flatMap((variable) => slotsOf(variable, store).slice(0, written ? 1 : undefined))
      .filter(({ key }) => !written || key.version === undefined)
      .map((slot) => ({ ...slot, ...about }));
  });
}

/** Makes a function that names the environments with one of these places at a key, or in or around its field. */
function finderOf(places: readonly Place[]): (homes: readonly string[], key: LookupKey) => string[] {
  const index = new Map<string, Place[]>();
  for (const place of places)
    for (const home of place.homes) append(index, `${home}\0${place.key.key}`, place);
  const overlap = (a?: string, b?: string): boolean =>
    a === undefined || b === undefined || `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);
  return (homes, { key, field }) => {
    const found = homes.flatMap((home) => index.get(`${home}\0${key}`) ?? []);
    return [...new Set(found.flatMap((place) => (overlap(field, place.key.field) ? place.env : [])))];
  };
}

/** Makes a function that says who else reads a place of this environment's. */
export async function sharingIn(
  workspace: Workspace,
): Promise<(place: Pick<Destination, "store" | "key" | "file">) => Sharing> {
  const { project, manifest, session } = workspace;
  const { plan, dir, pool } = session;
  const layers = plan.selected.split(",").flatMap((name) => lineage(manifest.envs, name));
  const envs = [...new Set([...environmentsOf(manifest), ...layers])].filter((env) => env !== plan.selected);
  const places: Place[][] = [];
  for (const other of planEveryEnvironment(manifest, project, envs).all) {
    const hasReferences = [...other.instances.values()].some(({ needs }) => needs.length > 0);
    const loaded = hasReferences ? await loadNearby(project, other.plan.env, { pool }) : undefined;
    // A value that the other environment lacks on this machine may well be the one that this one has.
    places.push(placesOf(other, dir, [...workspace.entries, ...(loaded?.entries ?? [])]));
  }
  const find = finderOf(places.flat());

  return ({ store, key, file }) => {
    const home = file && store.instance.provider.traits?.files && fileId(file.path);
    // With no options, dotenv reads `.env` in every environment, and it is development that fills it.
    const isUsual = (env: string): boolean =>
      lineage(manifest.envs, env).includes(plan.selected) ||
      (plan.selected === "development" &&
        !!home &&
        [plan.env, env].every((each) => filesAt(store.instance.provider, {}, each, dir).includes(home)));
    const readers = find(home ? [home] : homesOf(store, dir), key).filter((env) => !isUsual(env));
    return {
      owners: readers.filter((env) => layers.includes(env)),
      equals: readers.filter((env) => !layers.includes(env)),
    };
  };
}

/** A warning for each provider at which environments write secrets to one place, though none of them extends another. */
export function sharedPlaces(manifest: Manifest, all: readonly PlannedEnvironment[], dir: string): Problem[] {
  const places = all.flatMap((each) => placesOf(each, dir, [], true));
  const find = finderOf(places);
  const groups = new Map<string, Place[]>();
  for (const place of places) {
    const envs = find(place.homes, place.key);
    // A write to a parent's place is refused.
    const writers = envs.filter(
      (env) => !lineage(manifest.envs, env).some((up) => up !== env && envs.includes(up)),
    );
    if (writers.length > 1 && writers[0] === place.env)
      append(
        groups,
        `${new Intl.ListFormat("en-GB").format(writers)} write secrets to one place at ${place.provider}`,
        place,
      );
  }
  return [...groups].map(([message, shared]) =>
    problem(
      "suspect_value",
      `${message}: ${listOf(
        shared.map(({ variable }) => variable.name),
        5,
      )}`,
      {
        provider: shared[0]?.provider,
        hint: "Put ${unifig.env} in its prefix, bundle or file; or, if they are meant to share, let one extend the other",
      },
    ),
  );
}
