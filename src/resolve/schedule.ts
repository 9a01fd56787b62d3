import type { Planned } from "../manifest/plan.js";
import type { Answer, ProviderRequest } from "../provider.js";
import { ask } from "./ask.js";
import type { Setup } from "./options.js";
import type { Entry, Session } from "./session.js";
import type { Source } from "./sources.js";
import type { Task } from "./task.js";

interface Turn {
  readonly source: Source;
  readonly setup: Setup;
  readonly requests: readonly ProviderRequest[];
}

/** What a variable's walk stops for: a provider's turn, another variable, or a promise that never rejects. */
export type Need = Turn | { readonly variable: string } | { readonly promise: Promise<unknown> };

/** One variable on its way along its chain. */
export interface Job {
  readonly variable: Planned;
  readonly steps: Generator<Need, Entry, unknown>;
  /** The providers that it may still ask, after the one that it is at. */
  later(): readonly string[];
}

const idOf = ({ key, version }: ProviderRequest): string =>
  version === undefined ? key : `${key}\0${version}`;

/**
 * Runs every job as far as it goes, then makes one call to a provider for all that wait on it, and so on.
 * Fills `entries`; when jobs wait on each other, `breakCycle` gives the entry of the first of them.
 */
export function* schedule(
  jobs: readonly Job[],
  entries: Map<string, Entry>,
  session: Session,
  breakCycle: (first: Planned, cycle: readonly string[]) => Entry,
): Task<void> {
  const open = new Map(jobs.map((job) => [job.variable.name, job]));
  const waitsFor = new Map<Job, string>();
  const waiters = new Map<string, Job[]>();
  const queues = new Map<Source, { job: Job; turn: Turn }[]>();
  const answered = new Map<Source, Map<string, Answer>>();
  let ready: { job: Job; input?: unknown }[] = jobs.map((job) => ({ job }));

  function finish(entry: Entry): void {
    const { name } = entry.variable;
    entries.set(name, entry);
    open.delete(name);
    for (const job of waiters.get(name) ?? []) {
      if (waitsFor.delete(job)) ready.push({ job });
    }
  }

  /** The provider that nobody will want again later, so that each is asked once wherever the chains allow. */
  function nextSource(): Source | undefined {
    const wanted = [...queues.keys()];
    if (wanted.length < 2) return wanted[0];
    const again = new Set([...open.values()].flatMap((job) => job.later()));
    return (
      wanted.find((source) => !again.has(source.name)) ??
      wanted.find(({ provider }) => !provider.remote) ??
      wanted[0]
    );
  }

  function* serve(source: Source): Task<void> {
    const queue = queues.get(source) ?? [];
    queues.delete(source);
    const known = answered.get(source) ?? new Map<string, Answer>();
    answered.set(source, known);
    const fresh: ProviderRequest[] = [];
    const askers = new Map<string, Planned>();
    for (const { job, turn } of queue) {
      for (const request of turn.requests) {
        const { key, version } = request;
        if (known.has(idOf(request))) continue;
        known.set(idOf(request), undefined);
        fresh.push(version === undefined ? { key } : { key, version });
        askers.set(key, job.variable);
      }
    }
    if (queue[0] && fresh.length > 0) {
      // A copy, as a provider might sort what it is given.
      const answers = yield* ask(source, queue[0].turn.setup, fresh.slice(), askers, session);
      fresh.forEach((request, index) => {
        known.set(idOf(request), answers[index]);
      });
    }
    const answerTo = (request: ProviderRequest): Answer => known.get(idOf(request));
    ready = queue.map(({ job, turn }) => ({ job, input: turn.requests.map(answerTo) }));
  }

  /** With no provider left to ask, following who waits for whom must come round. */
  function failCycle(start: Job): void {
    const trail = new Set<string>();
    let job = start;
    for (; !trail.has(job.variable.name); job = open.get(waitsFor.get(job) ?? "") ?? job)
      trail.add(job.variable.name);
    const names = [...trail, job.variable.name];
    waitsFor.delete(job);
    finish(breakCycle(job.variable, names.slice(names.indexOf(job.variable.name))));
  }

  while (open.size > 0) {
    // `ready` grows while it is walked.
    for (const { job, input } of ready) {
      const { done, value: need } = job.steps.next(input);
      if (done) finish(need);
      else if ("source" in need) append(queues, need.source, { job, turn: need });
      else if ("promise" in need) ready.push({ job, input: yield need.promise });
      else {
        waitsFor.set(job, need.variable);
        append(waiters, need.variable, job);
      }
    }
    ready = [];
    const source = nextSource();
    const [stuck] = open.values();
    if (source) yield* serve(source);
    else if (stuck) failCycle(stuck);
  }
}

/** Adds to the list under a key. */
export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
