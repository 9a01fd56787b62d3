// The contract between the core and every provider, built in or not.
import type { Location, ProblemCode } from "./problems/problem.js";

/** One key that a provider is asked for. */
export interface ProviderRequest {
  readonly key: string;
  readonly version?: string;
  /** Set when a blank is a value, for a provider that looks in several places for one that is not blank. */
  readonly allowEmpty?: boolean;
}

/** What a provider found for one request; `undefined` means that the key is not there. */
export type Answer =
  | undefined
  | {
      readonly value: unknown;
      readonly location?: Location;
      /** Makes the value secret, whatever its variable is called. */
      readonly secret?: boolean;
    }
  | { readonly error: Error };

/** One key to store a text under. */
export interface WriteRequest {
  readonly key: string;
  readonly value: string;
  /** What `read` has just returned for the key, or `null` for nothing; missing if it could not be read. */
  readonly previous?: string | null;
}

/** Something that is probably a mistake, but does not stop the load. It must hold no value. */
export interface ProviderWarning {
  /** The key that it is about; the message then follows the name of that key's variable. */
  readonly key?: string;
  readonly message: string;
  /** `suspect_value` unless set. */
  readonly code?: ProblemCode;
  readonly hint?: string;
  readonly location?: Location;
}

/** What a provider may use during one call. */
export interface ProviderContext {
  /** The environment's name. */
  readonly env: string;
  /** The provider's options from the manifest, with references expanded; the same object throughout a load. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly processEnv: Readonly<Record<string, string | undefined>>;
  /** The folder that the manifest's relative paths start from. */
  readonly dir: string;
  /** The working directory, which paths in messages should be relative to. */
  readonly cwd: string;
  /** Aborts when the deadline passes or the caller gives up. */
  readonly signal: AbortSignal;
  warn(warning: ProviderWarning): void;
  /** Whether the variable of this name or key is secret, for a provider that builds one value from others. */
  isSecret(key: string): boolean;
  /** The `value` that the manifest has for a key's variable, as it is written there. */
  manifestValue(key: string): Answer;
}

/** What an option holds: `secret` is text that `lint` keeps out of the manifest, and an array lists the choices. */
export type OptionType =
  "text" | "secret" | "flag" | "duration" | "path" | "paths" | "words" | readonly string[];

/** A provider's own options. */
export type ProviderOptions = Readonly<
  Record<string, { readonly type: OptionType; readonly description: string }>
>;

/** A pattern, and what it stands for in words. */
export interface KeyRule {
  readonly pattern: RegExp;
  readonly hint: string;
}

/** What a provider declares about itself, so that Unifig can check a manifest before any call. */
export interface ProviderTraits {
  /** Its options; any other is then a problem. */
  readonly options?: ProviderOptions;
  /** The keys that the store can hold. */
  readonly keys?: KeyRule;
  /** Well-formed keys that the store refuses all the same; one is a problem only if a look-up reaches it. */
  readonly reserved?: KeyRule;
  /** The versions that the store can hold; without it, the store has none. */
  readonly versions?: KeyRule;
  /** Whether every secret is a JSON object of fields, even one that holds a single value. */
  readonly wrapped?: boolean;
  /** Whether it may wait for a person at the terminal; it then gets a longer deadline, and no progress line. */
  readonly interactive?: boolean;
  /** Adapts prefix + name to the store. */
  defaultKey?(key: string): string;
  /** Where the provider looks, for messages. */
  place?(options: ProviderContext["options"], env: string): unknown;
}

/** A source of values. */
export interface Provider {
  /** Remote providers get a deadline, need an async load, and supply only secrets. */
  readonly remote?: boolean;
  readonly traits?: ProviderTraits;
  /** One answer per request, in order. */
  read(
    requests: readonly ProviderRequest[],
    context: ProviderContext,
  ): readonly Answer[] | Promise<readonly Answer[]>;
  /**
   * Stores a value, for `unifig set` and its relatives; a load never calls it. A store that can check and set
   * returns `false`, and writes nothing, if the key no longer holds `previous`.
   */
  write?(request: WriteRequest, context: ProviderContext): unknown;
  /** Releases its clients once no load or watcher uses it. It is called only on a provider that has `traits`. */
  close?(): unknown;
}
