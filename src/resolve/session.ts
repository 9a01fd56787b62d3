import type { Given } from "../manifest/manifest.js";
import type { Plan, Planned } from "../manifest/plan.js";
import type { Location, Report } from "../problems/problem.js";
import type { Provider } from "../provider.js";
import type { Converted, Typing } from "../types/convert.js";
import type { ResolvedOptions } from "./options.js";
import type { ProviderPool } from "./pool.js";

/** A name in a chain, with the provider and the options that it stands for. */
export interface ProviderInstance {
  readonly name: string;
  readonly kind: string;
  readonly provider: Provider;
  /** Whether the provider is Unifig's own of that kind, rather than the caller's. */
  readonly builtIn: boolean;
  /** Whether it is `local`, whose values are the manifest's own: found by name, and holding references. */
  readonly isLocal: boolean;
  readonly given: Readonly<Record<string, Given>>;
  /** The options that are known before any variable is. */
  readonly fixed: ResolvedOptions;
  /** The variables that its options name. */
  readonly needs: readonly string[];
}

/** One look-up and what came of it, without any value. */
export interface Attempt {
  readonly provider: string;
  readonly key: string;
  readonly field?: string;
  readonly outcome: "found" | "absent" | "blank" | "failed" | "skipped";
  /** The same in words, such as `shop/db has no field "password" (eu-west-1)`. */
  readonly note: string;
  readonly location?: Location;
}

/** What became of a variable. It is `offline` when a provider that was skipped might have had it. */
export interface Entry {
  readonly variable: Planned;
  readonly state: "set" | "unset" | "offline" | "failed";
  readonly converted?: Converted;
  readonly secret: boolean;
  /** Whether a remote provider supplied it, or something that it was made from. */
  readonly remote?: boolean;
  readonly attempts: readonly Attempt[];
  /** Under `deferMissing`, the variable with no value that it would have been made from. */
  readonly lacks?: string;
}

/** Everything that resolving needs from outside. */
export interface Session {
  readonly plan: Plan;
  readonly instances: ReadonlyMap<string, ProviderInstance>;
  readonly pool: ProviderPool;
  typingOf(variable: Planned): Typing;
  readonly overrides: ReadonlyMap<string, unknown>;
  readonly report: Report;
  /** Whether a required variable with no value throws when it is read, rather than failing the load. */
  readonly deferMissing: boolean;
  /** Whether waiting is ruled out. */
  readonly sync: boolean;
  readonly processEnv: Readonly<Record<string, string | undefined>>;
  /** The variables of `processEnv` that an earlier `run` or `register` supplied, and whether each was secret. */
  readonly supplied?: ReadonlyMap<string, boolean>;
  readonly dir: string;
  readonly cwd: string;
  /** An object like the config, for functions in the manifest. */
  liveView(variables: readonly Planned[], read: (name: string) => Entry | undefined): object;
  /** Whether to skip a provider as if offline. */
  skips(instance: ProviderInstance): boolean;
  onTrace?(trace: Attempt & { readonly variable: string }): void;
  /** Hears which provider is being waited for, and `undefined` once it has answered. */
  onWait?(provider: string | undefined): void;
}
