import { type Answer, type Fault, fault, type ProviderRequest, propertiesOf } from "../../src/provider.js";

const CONCURRENCY = 16;
const FIRST_WAIT = 50;
const LONGEST_WAIT = 2000;
const TRIES_AFTER_A_CUT = 3;

/** A failed call, and whether to make it again: `busy` until the deadline, `cut` a few times. */
export type Failure = Fault & { readonly retry?: "busy" | "cut" };

/** The store is throttling or answers 5xx. */
export function busy(what: string): Failure {
  const hint =
    "Raise timeout, read fewer keys with bundle or secretsOnly, or check the store's health and quota";
  return Object.assign(fault("provider_timeout", `was still ${what} at the deadline`, hint), {
    retry: "busy" as const,
  });
}

/** The connection broke, or the answer made no sense. */
export function cut(what = "broke off its answer"): Failure {
  const hint = "Check the address, and any proxy between here and the store";
  return Object.assign(fault("provider_failed", what, hint), { retry: "cut" as const });
}

/** The store cannot be reached at all. */
export function unreachable(cause: string): Failure {
  return fault(
    "provider_failed",
    `cannot be reached (${cause})`,
    "Check the address, the network and any proxy",
  );
}

/** What any store's HTTP status or socket error means. The error's message is never used: it may quote a body. */
export function transportFailure(error: unknown, status?: number): Failure {
  if (status === 429) return busy("throttling");
  if (status && status >= 500) return busy(`answering ${status}`);
  if (status && status >= 300)
    return fault("provider_failed", `answered with status ${status}`, "Check the address");
  const { code, cause } = propertiesOf(error);
  const system = String(propertiesOf(cause).code ?? code);
  const final =
    /^(?:E(?:CONNREFUSED|NOTFOUND|HOSTUNREACH|NETUNREACH|PROTO)|ERR_(?:INVALID_URL|TLS_\w+|SSL_\w+)|[A-Z_]*(?:CERT|SIGNATURE)[A-Z_]*)$/;
  return final.test(system)
    ? unreachable(system)
    : cut("broke off its answer, or sent one that cannot be read");
}

/** The fault of an SDK that could not be imported. */
export function sdkFault(error: unknown, ...packages: string[]): Fault {
  const { code, message } = propertiesOf(error);
  const missing =
    /MODULE_NOT_FOUND/.test(String(code)) ||
    /cannot find|could not (?:find|resolve)|not a dependency/i.test(String(message));
  const state = missing ? "is not installed" : "could not be loaded";
  return fault(
    "missing_sdk",
    `needs ${packages.join(" and ")}, which ${state}`,
    `npm install ${packages.join(" ")}`,
  );
}

/** Makes the calls of one read: a few at a time, retried with jitter, and none after `signal` aborts. */
export type Caller = <T>(
  call: (signal: AbortSignal) => Promise<T>,
  explain: (error: unknown) => Failure,
) => Promise<T>;

/** The caller of one read. Its calls reject with what `explain` made of the error, or with the signal's reason. */
export function caller(signal: AbortSignal): Caller {
  const aborted = new Promise<never>((_, reject) =>
    signal.addEventListener("abort", () => reject(signal.reason)),
  );
  // Each call gets a signal of its own, as Node warns of a leak when more than ten listen to one.
  const inFlight = new Set<AbortController>();
  aborted.catch(() => {
    for (const controller of inFlight) controller.abort();
  });
  const waiting: (() => void)[] = [];
  let active = 0;
  let lastBusy: Failure | undefined;

  async function attempt<T>(
    call: (signal: AbortSignal) => Promise<T>,
    explain: (error: unknown) => Failure,
  ): Promise<T> {
    for (let tries = 1, cuts = 0; ; tries++) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      const controller = new AbortController();
      try {
        signal.throwIfAborted();
        inFlight.add(controller);
        return await Promise.race([
          call(controller.signal).finally(() => inFlight.delete(controller)),
          aborted,
        ]);
      } catch (error) {
        // An abort in mid-body surfaces as a reset connection, so the signal is asked, not the error.
        if (signal.aborted) throw lastBusy ?? signal.reason;
        const failure = explain(error);
        if (!failure.retry || (failure.retry === "cut" && ++cuts >= TRIES_AFTER_A_CUT)) throw failure;
        if (failure.retry === "busy") lastBusy = failure;
        const pause = Math.min(FIRST_WAIT * 2 ** tries, LONGEST_WAIT) * (0.25 + Math.random() * 0.75);
        await Promise.race([new Promise((resolve) => (timer = setTimeout(resolve, pause))), aborted]).catch(
          () => {},
        );
        clearTimeout(timer);
      }
    }
  }

  return async (call, explain) => {
    if (active < CONCURRENCY) active++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await attempt(call, explain);
    } finally {
      const next = waiting.shift();
      if (next) next();
      else active--;
    }
  };
}

/** An answer from a read that may reject. */
export function answerOf(reading: Promise<Answer>): Promise<Answer> {
  return reading.catch((error: Error) => ({ error }));
}

/** For a store with no batch call: one call for each request, and a failure as its answer. */
export function readEach(
  requests: readonly ProviderRequest[],
  call: Caller,
  get: (request: ProviderRequest, signal: AbortSignal) => Promise<Answer>,
  explain: (error: unknown) => Failure,
): Promise<Answer[]> {
  return Promise.all(requests.map((request) => answerOf(call((signal) => get(request, signal), explain))));
}

/** Splits a list into runs of at most `size`. */
export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** Keeps a client for as long as the options that it was built from stay the same. */
export function keeper<Client>(release: (client: Client) => unknown): {
  get(options: unknown, build: () => Promise<Client>): Promise<Client>;
  close(): void;
} {
  let kept: { readonly id: string; readonly client: Promise<Client> } | undefined;
  function close(): void {
    kept?.client.then(release).catch(() => {});
    kept = undefined;
  }
  return {
    get(options, build) {
      const id = JSON.stringify([options]);
      if (kept?.id === id) return kept.client;
      close();
      const fresh = { id, client: build() };
      kept = fresh;
      fresh.client.catch(() => {
        if (kept === fresh) kept = undefined;
      });
      return fresh.client;
    },
    close,
  };
}

/** An option that is text, if it is set. */
export function textOption(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}
