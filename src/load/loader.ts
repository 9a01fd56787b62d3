import { runAsync, runSync } from "../coroutine.js";
import { deliver } from "./deliver.js";
import { lazily } from "./lazy.js";
import type { CheckResult, LoadOptions, WatchOptions } from "./options.js";
import { type Origin, pipeline } from "./pipeline.js";
import { type Watcher, watch } from "./watch.js";

/** The ways to load one manifest. */
export interface Loader<C> {
  /** Loads the config, or rejects with a UnifigError that lists every problem. */
  load(env?: string, options?: LoadOptions<C>): Promise<C>;
  /** Loads without `await`; reaching a remote provider is a problem. */
  loadSync(env?: string, options?: LoadOptions<C>): C;
  /** Loads, and reports bad config instead of throwing. */
  check(env?: string, options?: LoadOptions<C>): Promise<CheckResult<C>>;
  /** Loads, then keeps the config fresh. */
  watch(env?: string, options?: WatchOptions<C>): Promise<Watcher<C>>;
  /** A config that loads itself, synchronously and once, when it is first used. */
  lazy(env?: string, options?: LoadOptions<C>): C;
}

/** Every way to load from `origin`. */
export function loaderFor<C>(origin: Origin): Loader<C> {
  function start(env: string | undefined, given: LoadOptions<C>, sync: boolean) {
    const [named, options] = origin.defaults?.(env, given) ?? [env, given];
    return pipeline(origin, { env: named, options, sync });
  }
  const attempt = (env: string | undefined, options: LoadOptions<C>) =>
    runAsync(start(env, options, false), options.signal);
  const loadSync = (env?: string, options: LoadOptions<C> = {}): C =>
    deliver(runSync(start(env, options, true)), options);
  return {
    load: async (env, options = {}) => deliver(await attempt(env, options), options),
    loadSync,
    async check(env, options = {}) {
      const { config, problems, warnings } = await attempt(env, options);
      for (const warning of warnings) options.onWarning?.(warning);
      return config === undefined
        ? { ok: false, problems, warnings }
        : { ok: true, config, problems, warnings };
    },
    watch: (env, options = {}) => watch(origin, ...(origin.defaults?.(env, options) ?? [env, options])),
    lazy: (env, options) => lazily(() => loadSync(env, options)),
  };
}
