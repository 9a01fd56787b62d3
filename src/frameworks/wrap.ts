import type { Generated } from "../load/bind.js";
import { lazily } from "../load/lazy.js";
import type { Loader } from "../load/loader.js";
import type { LoadOptions } from "../load/options.js";
import { hostProcess } from "../node-optional.js";
import { BUILDING, type Settings } from "./modules.js";

/** The `bind` of a generated module. */
export type Bind = <C>(generated: Generated) => Loader<C>;

/** A `bind` whose configs conceal their secrets, and whose loads default to the framework's environment and to `defaults`. */
export function wrapBind(bind: Bind, settings: Settings, defaults: () => LoadOptions<never>): Bind {
  return <C>(generated: Generated): Loader<C> => {
    const loader = bind<C>({ ...generated, manifest: { ...generated.manifest, conceal: true } });
    function withDefaults<O extends LoadOptions<C>, R>(load: (env?: string, options?: O) => R) {
      return (env?: string, options?: O): R => {
        const building = hostProcess()?.env[BUILDING] && { offline: true, deferMissing: true };
        // The defaults are options of every kind of load.
        const all = { ...defaults(), ...building, ...options } as O;
        return load(env || (all.processEnv ?? hostProcess()?.env)?.UNIFIG_ENV || settings.env, all);
      };
    }
    const loadSync = withDefaults(loader.loadSync);
    return {
      load: withDefaults(loader.load),
      loadSync,
      check: withDefaults(loader.check),
      watch: withDefaults(loader.watch),
      lazy: (env, options) => lazily(() => loadSync(env, options)),
    };
  };
}

/** The `bind` of a generated module under the Vite plug-in. */
export const underVite = (bind: Bind, settings: Settings): Bind =>
  wrapBind(bind, settings, () => ({ cwd: settings.dir }));
