import type { Config } from "../config/expose.js";
import { loaderFor } from "./loader.js";
import type { CheckResult, LoadOptions, WatchOptions } from "./options.js";
import { fileOrigin, originOf } from "./origin.js";
import type { Watcher } from "./watch.js";

/** Loads the manifest at `path` for one environment, or rejects with a UnifigError that lists every problem. */
export async function loadFile<C = Config>(
  path: string | URL,
  env?: string,
  options?: LoadOptions<C>,
): Promise<C> {
  return loaderFor<C>(fileOrigin(path)).load(env, options);
}

/** {@link loadFile} without `await`; reaching a remote provider is a problem. */
export function loadFileSync<C = Config>(path: string | URL, env?: string, options?: LoadOptions<C>): C {
  return loaderFor<C>(fileOrigin(path)).loadSync(env, options);
}

/** Loads a manifest from its text; its paths are relative to `options.cwd`. */
export async function load<C = Config>(text: string, env?: string, options?: LoadOptions<C>): Promise<C> {
  return loaderFor<C>(originOf({ text })).load(env, options);
}

/** {@link load} without `await`; reaching a remote provider is a problem. */
export function loadSync<C = Config>(text: string, env?: string, options?: LoadOptions<C>): C {
  return loaderFor<C>(originOf({ text })).loadSync(env, options);
}

/** Like {@link loadFile}, but reports bad config instead of throwing. */
export async function checkFile<C = Config>(
  path: string | URL,
  env?: string,
  options?: LoadOptions<C>,
): Promise<CheckResult<C>> {
  return loaderFor<C>(fileOrigin(path)).check(env, options);
}

/** Loads the manifest at `path`, then reads it and its providers again at intervals. */
export async function watchFile<C = Config>(
  path: string | URL,
  env?: string,
  options?: WatchOptions<C>,
): Promise<Watcher<C>> {
  return loaderFor<C>(fileOrigin(path)).watch(env, options);
}
