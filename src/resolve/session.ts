import type { ProviderInstance } from "../instances/instance.js";
import type { ProviderPool } from "../instances/pool.js";
import type { Plan, Planned } from "../manifest/plan.js";
import type { Report } from "../problems/problem.js";
import type { ReadText } from "../text/read.js";
import type { Typing } from "../types/convert.js";
import type { Entry, Step } from "./entry.js";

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
  /** The flags with which a command in a hint finds this manifest, each after a space. */
  readonly flags: string;
  /** Missing where there is no file system. */
  readonly readText?: ReadText;
  /** An object like the config, for functions in the manifest. */
  liveView(variables: readonly Planned[], read: (name: string) => Entry | undefined): object;
  /** Whether to skip a provider as if offline. */
  skips(instance: ProviderInstance): boolean;
  onStep?(entry: Entry, step: Step): void;
  /** Hears which provider is being waited for, and `undefined` once it has answered. */
  onWait?(provider: string | undefined): void;
}
