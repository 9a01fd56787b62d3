/** Work that runs at once until it must wait, so that one body serves the sync and the async path. */
export type Task<T> = Generator<PromiseLike<unknown>, T, unknown>;

/** Thrown into a task when the caller's signal aborts. */
export class Aborted {}

/** Waits inside a task for a promise. */
export function* wait<T>(promise: PromiseLike<T>): Task<T> {
  // The driver sends back what the promise gave.
  return (yield promise) as T;
}

/** Runs a task that was told it must not wait. */
export function runSync<T>(task: Task<T>): T {
  const step = task.next();
  if (!step.done) throw new Error("A synchronous load tried to wait");
  return step.value;
}

/** Runs a task to its end, or until `signal` aborts. */
export async function runAsync<T>(task: Task<T>, signal?: AbortSignal): Promise<T> {
  let step = task.next();
  while (!step.done) {
    const awaited = step.value;
    step = await abortable(awaited, signal).then(
      (value) => task.next(value),
      (error) => task.throw(error),
    );
  }
  return step.value;
}

function abortable(promise: PromiseLike<unknown>, signal: AbortSignal | undefined): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Aborted());
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", abort));
  });
}
