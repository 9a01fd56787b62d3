import type { Planned } from "../manifest/plan.js";
import type { ProviderRequest } from "../provider.js";
import type { ResolvedOptions } from "./options.js";
import type { Entry, ProviderInstance } from "./session.js";

/** Keys to ask a provider for; the scheduler answers with all that the provider has said, by `idOf`. */
export interface Query {
  readonly instance: ProviderInstance;
  readonly configured: ResolvedOptions;
  readonly requests: readonly ProviderRequest[];
}

/** What a job stops for: a provider's answers, another variable, or a promise that never rejects. */
export type Need = Query | { readonly variable: string } | { readonly promise: Promise<unknown> };

/** One variable on its way along its chain, as the scheduler sees it. */
export interface Job {
  readonly variable: Planned;
  /** How many providers of its chain it has come to. */
  readonly reached: number;
  /** The provider whose options it is waiting for. */
  readonly configuring: ProviderInstance | undefined;
  readonly steps: Generator<Need, Entry, unknown>;
}

/** Sent to a job that waits for a provider's options when those, in turn, wait for it. */
export const CIRCULAR = Symbol();

/** What tells one request from another. */
export const idOf = ({ key, version, allowEmpty }: ProviderRequest): string =>
  version === undefined && !allowEmpty ? key : `${key}\0${version}\0${allowEmpty}`;
