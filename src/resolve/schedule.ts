import type { Planned } from "../manifest/plan.js";
import type { Answer, ProviderRequest } from "../provider.js";
import { append } from "../records.js";
import { ask } from "./ask.js";
import type { Setup } from "./options.js";
import type { Entry, Session } from "./session.js";
import type { Source } from "./sources.js";
import type { Task } from "./task.js";

/** The answers that a provider has given in this load, by {@link idOf}. */
export type Answers = ReadonlyMap<string, Answer>;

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
  /** How many providers of its chain it has come to. */
  readonly reached: number;
  /** The provider whose options it is waiting for. */
  readonly configuring: Source | undefined;
  readonly steps: Generator<Need, Entry, unknown>;
}

/** Sent to a job that waits for a provider's options when those, in turn, wait for it. */
export const CIRCULAR = Symbol();

interface Queue {
  readonly setup: Setup;
  readonly jobs: Job[];
  readonly requests: ProviderRequest[];
  /** The first variable to want each key. */
  readonly askers: Map<string, Planned>;
}

/** What tells one request from another. */
export const idOf = ({ key, version, allowEmpty }: ProviderRequest): string =>
  version === undefined && !allowEmpty ? key : `${key}\0${version}\0${allowEmpty}`;

/** The provider that nobody will want again later, so that each is asked once wherever the chains allow. */
function nextSource(wanted: readonly Source[], open: readonly Job[]): Source | undefined {
  const later = ({ variable, reached, configuring }: Job) =>
    variable.chain.slice(configuring ? reached - 1 : reached);
  const again = new Set(open.flatMap(later));
  return (
    wanted.find(({ name }) => !again.has(name)) ??
    wanted.find(({ provider }) => !provider.remote) ??
    wanted[0]
  );
}

/** With no provider left to ask, following who waits for whom must come round. */
function findCycle(open: ReadonlyMap<string, Job>, waiting: ReadonlyMap<Job, string>): Job[] {
  const trail = new Set<Job>();
  let [job] = waiting.keys();
  for (; job && !trail.has(job); job = open.get(waiting.get(job) ?? "")) trail.add(job);
  const path = [...trail];
  return job ? path.slice(path.indexOf(job)) : path;
}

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
  const waiting = new Map<Job, string>();
  const waiters = new Map<string, Job[]>();
  const queues = new Map<Source, Queue>();
  const answered = new Map<Source, Map<string, Answer>>();
  const promises: [Job, Promise<unknown>][] = [];
  const woken: Job[] = [];
  let byName: Map<string, Job> | undefined;

  function finish(entry: Entry): void {
    entries.set(entry.variable.name, entry);
    waiters.get(entry.variable.name)?.forEach((job) => {
      if (waiting.delete(job)) woken.push(job);
    });
  }

  function enqueue(job: Job, { source, setup, requests }: Turn): void {
    let queue = queues.get(source);
    if (!queue) {
      queue = { setup, jobs: [], requests: [], askers: new Map() };
      queues.set(source, queue);
      if (!answered.has(source)) answered.set(source, new Map());
    }
    queue.jobs.push(job);
    const known = answered.get(source);
    for (let index = 0, request = requests[0]; request; request = requests[++index]) {
      const { key, version, allowEmpty } = request;
      const id = idOf(request);
      if (known?.has(id)) continue;
      known?.set(id, undefined);
      queue.requests.push(
        id === key ? { key } : { key, ...(version && { version }), ...(allowEmpty && { allowEmpty }) },
      );
      queue.askers.set(key, job.variable);
    }
  }

  function advance(job: Job, input?: unknown): void {
    const { done, value: need } = job.steps.next(input);
    if (done) finish(need);
    else if ("source" in need) enqueue(job, need);
    else if ("promise" in need) promises.push([job, need.promise]);
    else {
      waiting.set(job, need.variable);
      append(waiters, need.variable, job);
    }
  }

  jobs.forEach((job) => void advance(job));
  while (entries.size < jobs.length) {
    const job = woken.pop();
    const promised = job ? undefined : promises.pop();
    if (job) advance(job);
    else if (promised) advance(promised[0], yield promised[1]);
    else {
      const wanted = [...queues.keys()];
      const open = wanted.length > 1 ? jobs.filter(({ variable }) => !entries.has(variable.name)) : undefined;
      const source = open ? nextSource(wanted, open) : wanted[0];
      const queue = source && queues.get(source);
      if (source && queue) {
        queues.delete(source);
        const ids = queue.requests.map(idOf);
        const known = answered.get(source);
        const answers =
          ids.length > 0 ? yield* ask(source, queue.setup, queue.requests, queue.askers, session) : [];
        ids.forEach((id, index) => void known?.set(id, answers[index]));
        queue.jobs.forEach((each) => void advance(each, known));
        continue;
      }
      byName ??= new Map(jobs.map((each) => [each.variable.name, each]));
      const cycle = findCycle(byName, waiting);
      const needed = cycle.find(({ configuring }) => configuring);
      const first = needed ?? cycle[0];
      if (!first) return;
      waiting.delete(first);
      if (needed) advance(needed, CIRCULAR);
      else
        finish(
          breakCycle(
            first.variable,
            [...cycle, first].map(({ variable }) => variable.name),
          ),
        );
    }
  }
}
