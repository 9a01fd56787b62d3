import type { Provider } from "../provider.js";
import { own } from "../records.js";

/** A factory for each built-in provider. */
export type Factories = Readonly<Record<string, () => Provider>>;

/** The providers of one load, or of one watcher, which keeps them and with them their clients. */
export interface ProviderPool {
  /** Every name that it knows, for suggestions. */
  names(): string[];
  /** The provider that a name of this kind stands for. */
  find(name: string, kind: string): { readonly provider: Provider; readonly builtIn: boolean } | undefined;
  /** Notes that a provider is about to be called, and so may open a client. */
  use(provider: Provider): void;
  close(): void;
}

/** How many pools use each provider: the caller may pass one to several loads at once. */
const users = new WeakMap<Provider, number>();

function release(provider: Provider): void {
  const left = (users.get(provider) ?? 1) - 1;
  users.set(provider, left);
  // A provider without traits may have a close of its own, which its owner calls.
  if (left > 0 || !provider.traits || !provider.close) return;
  // A client that fails to close must not fail the load.
  new Promise((resolve) => resolve(provider.close?.())).catch(() => {});
}

/** A pool over the built-in providers and the caller's own. */
export function providerPool(
  factories: Factories,
  custom: Readonly<Record<string, Provider>> = {},
): ProviderPool {
  const made = new Map<string, Provider>();
  const used = new Set<Provider>();
  return {
    names: () => Object.keys({ ...factories, ...custom }),
    find(name, kind) {
      // As a kind, a built-in cloud comes first: the caller's own `aws` holds a client for some other region.
      // `age` and `command` are names that a caller's own kinds may have had first.
      const factory =
        own(custom, name) || ((kind === "age" || kind === "command") && own(custom, kind))
          ? undefined
          : own(factories, kind);
      const id = `${kind} ${name}`;
      const provider = factory ? (made.get(id) ?? factory()) : (own(custom, name) ?? own(custom, kind));
      if (factory && provider) made.set(id, provider);
      return provider && { provider, builtIn: factory !== undefined };
    },
    use(provider) {
      if (!used.has(provider)) users.set(provider, (users.get(provider) ?? 0) + 1);
      used.add(provider);
    },
    close() {
      used.forEach(release);
      used.clear();
    },
  };
}
