import type { Planned } from "../manifest/plan.js";
import type { Answer, ProviderRequest } from "../provider.js";
import { idOf, type Job, type Query } from "./needs.js";
import type { ProviderInstance } from "./session.js";

/** The jobs that wait for one provider, and the keys that it has not been asked for yet. */
export interface Batch extends Query {
  readonly jobs: Job[];
  readonly requests: ProviderRequest[];
  /** The variable that wants each key. */
  readonly askers: Map<string, Planned>;
  /** Every answer of the provider in this load, by {@link idOf}. */
  readonly answers: Map<string, Answer>;
}

/** Gathers queries into one batch for each provider. */
export interface Batches {
  add(job: Job, query: Query): void;
  /** Takes out the batch to send next, if any is waiting. */
  next(): Batch | undefined;
}

/** The batches of one load, over these jobs. */
export function batchesFor(jobs: readonly Job[], isDone: (job: Job) => boolean): Batches {
  const waiting = new Map<ProviderInstance, Batch>();
  const answered = new Map<ProviderInstance, Map<string, Answer>>();
  /** For each provider, how many of the jobs are known to be past it; none ever goes back. */
  const passed = new Map<ProviderInstance, number>();

  function open({ instance, configured }: Query): Batch {
    const answers = answered.get(instance) ?? new Map();
    const batch: Batch = { instance, configured, jobs: [], requests: [], askers: new Map(), answers };
    answered.set(instance, answers);
    waiting.set(instance, batch);
    return batch;
  }

  function isWantedLater(instance: ProviderInstance): boolean {
    const wants = (job: Job): boolean =>
      !isDone(job) &&
      job.variable.chain.includes(instance.name, job.configuring ? job.reached - 1 : job.reached);
    let index = passed.get(instance) ?? 0;
    for (let job = jobs[index]; job && !wants(job); job = jobs[index]) index++;
    passed.set(instance, index);
    return index < jobs.length;
  }

  return {
    add(job, query) {
      const batch = waiting.get(query.instance) ?? open(query);
      batch.jobs.push(job);
      for (let index = 0, request = query.requests[0]; request; request = query.requests[++index]) {
        const { key, version, allowEmpty } = request;
        const id = idOf(request);
        if (batch.answers.has(id)) continue;
        batch.answers.set(id, undefined);
        batch.requests.push(
          id === key ? { key } : { key, ...(version && { version }), ...(allowEmpty && { allowEmpty }) },
        );
        batch.askers.set(key, job.variable);
      }
    },
    next() {
      const wanted = [...waiting.keys()];
      // First the provider that nobody will want again, so that each is asked once wherever the chains allow.
      const best =
        wanted.length > 1
          ? (wanted.find((each) => !isWantedLater(each)) ?? wanted.find(({ provider }) => !provider.remote))
          : undefined;
      const instance = best ?? wanted[0];
      const batch = instance && waiting.get(instance);
      if (instance) waiting.delete(instance);
      return batch;
    },
  };
}
