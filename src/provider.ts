import type { About, Location, ProblemCode } from "./problems/problem.js";

export type { Location };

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

/** What a provider may use while it reads. */
export interface ProviderContext {
  /** The environment's name. */
  readonly env: string;
  /** The provider's options from the manifest, with references expanded. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly processEnv: Readonly<Record<string, string | undefined>>;
  /** The folder that the manifest's relative paths start from. */
  readonly dir: string;
  /** Aborts when the deadline passes or the caller gives up. */
  readonly signal: AbortSignal;
  /** @internal The folder that paths in messages are relative to. */
  readonly cwd: string;
  /** @internal Reports a doubt about a key, or about the whole read when there is no key. */
  warn(key: string | undefined, code: ProblemCode, message: string, about?: About): void;
  /** @internal Whether the value under a key of a local provider is secret. */
  isSecret(key: string): boolean;
  /** @internal A variable's `value` in this environment. */
  manifestValue(name: string): Answer;
}

/** A source of values. */
export interface Provider {
  /** Remote providers get a deadline, need an async load, and supply only secrets. */
  readonly remote?: boolean;
  /** One answer per request, in order. */
  read(
    requests: readonly ProviderRequest[],
    context: ProviderContext,
  ): readonly Answer[] | Promise<readonly Answer[]>;
  /** @internal */
  readonly traits?: Traits;
  /** @internal Lets go of any client that the provider built itself. */
  close?(): void;
}

/** The kind of value that an option takes; a list stands for its words. */
export type OptionKind = "text" | "secret" | "flag" | "duration" | "path" | "paths" | readonly string[];

/** Each option's kind and its one-line description. */
export type OptionTable = Readonly<Record<string, readonly [OptionKind, string]>>;

/** What the core must know about a built-in provider, so that it can do the shared work. */
export interface Traits {
  readonly options: OptionTable;
  /** Where the provider looks, for messages. */
  place?(options: ProviderContext["options"], env: string): unknown;
  /** Whether it supplies only secrets although it is not remote. */
  readonly secret?: boolean;
  /** Whether its values are the manifest's own: found by name, and holding references. */
  readonly literal?: boolean;
  /** Whether every secret is a JSON object of fields, even one that holds a single value. */
  readonly wrapped?: boolean;
  /** The keys that the store can hold, and that rule in words. */
  readonly keys?: readonly [RegExp, string];
  /** Well-formed keys that the store refuses all the same; one is a problem only if a look-up reaches it. */
  readonly reserved?: readonly [RegExp, string];
  /** The same for versions; without it the store has none. */
  readonly versions?: readonly [RegExp, string];
  /** Adapts prefix + name to the store. */
  defaultKey?(key: string): string;
}

/** What came of reading a text file; `file` is its path as messages show it. */
export type FileText = { readonly file: string } & (
  | { readonly state: "directory" }
  | { readonly state: "missing" /** Whether a link to nothing stands there. */; readonly dangling?: boolean }
  | { readonly state: "failed"; readonly fault: Fault }
  | { readonly state: "read"; readonly text: string; readonly doubt?: Fault }
);

/** Reads and decodes the file at `path`, which is relative to `dir`. */
export type ReadText = (path: string, from: { dir: string; cwd: string; encoding?: string }) => FileText;

/** An error whose message is known to hold no value, and so may be shown. */
export type Fault = Error & {
  readonly code: ProblemCode;
  readonly hint?: string;
  readonly location?: Location;
};

/** Builds a {@link Fault}; a provider's message continues a sentence that starts with its name. */
export function fault(code: ProblemCode, message: string, hint?: string, location?: Location): Fault {
  return Object.assign(new Error(message), { code, hint, location });
}

export { LIMITS } from "./limits.js";
// What else of the core a built-in provider may use.
export { own, propertiesOf } from "./records.js";
