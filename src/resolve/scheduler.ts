import { problem } from "../problems/problem.js";
import { append } from "../records.js";
import { declaredSecret } from "../secrets/names.js";
import { type Batch, batchesFor } from "./batches.js";
import { readFrom } from "./call-provider.js";
import type { Coroutine } from "./coroutine.js";
import { CIRCULAR, idOf, type Job } from "./needs.js";
import type { Entry, Session } from "./session.js";

/** With no provider left to ask, following who waits for whom must come round. */
function findCycle(jobs: ReadonlyMap<string, Job>, waiting: ReadonlyMap<Job, string>): Job[] {
  const trail = new Set<Job>();
  let [job] = waiting.keys();
  for (; job && !trail.has(job); job = jobs.get(waiting.get(job) ?? "")) trail.add(job);
  const path = [...trail];
  return job ? path.slice(path.indexOf(job)) : path;
}

/** Reports a cycle of references, and returns the entry of its first variable. */
function failCycle({ variable }: Job, cycle: readonly Job[], { report }: Session): Entry {
  const names = [...cycle.map((job) => job.variable.name), variable.name];
  const about = {
    variable: variable.name,
    location: variable.at,
    hint: "Give one of them a value of its own",
  };
  report.problems.push(problem("invalid_reference", `References form a cycle: ${names.join(" -> ")}`, about));
  return { variable, state: "failed", secret: declaredSecret(variable), attempts: [] };
}

/** Runs every job as far as it goes, makes one call to a provider for all that wait on it, and repeats. Fills `entries`. */
export function* schedule(
  jobs: readonly Job[],
  entries: Map<string, Entry>,
  session: Session,
): Coroutine<void> {
  const batches = batchesFor(jobs, ({ variable }) => entries.has(variable.name));
  /** The variable that each job waits for, and the same the other way round. */
  const waiting = new Map<Job, string>();
  const waiters = new Map<string, Job[]>();
  const promises: [Job, Promise<unknown>][] = [];
  const woken: Job[] = [];
  let byName: Map<string, Job> | undefined;

  function finish(entry: Entry): void {
    entries.set(entry.variable.name, entry);
    waiters.get(entry.variable.name)?.forEach((job) => {
      if (waiting.delete(job)) woken.push(job);
    });
  }

  function advance(job: Job, input?: unknown): void {
    const { done, value: need } = job.steps.next(input);
    if (done) finish(need);
    else if ("instance" in need) batches.add(job, need);
    else if ("promise" in need) promises.push([job, need.promise]);
    else {
      waiting.set(job, need.variable);
      append(waiters, need.variable, job);
    }
  }

  function* send(batch: Batch): Coroutine<void> {
    // Taken first, as a provider might reorder the array that it is handed.
    const ids = batch.requests.map(idOf);
    const answers = ids.length > 0 ? yield* readFrom(batch, batch.askers, session) : [];
    ids.forEach((id, index) => void batch.answers.set(id, answers[index]));
    batch.jobs.forEach((job) => void advance(job, batch.answers));
  }

  /** A cycle through a provider's options only skips that provider; any other is a problem. */
  function breakCycle(): void {
    byName ??= new Map(jobs.map((job) => [job.variable.name, job]));
    const cycle = findCycle(byName, waiting);
    const job = cycle.find(({ configuring }) => configuring) ?? cycle[0];
    if (!job) throw new Error("Variables are unresolved, yet none is waiting");
    waiting.delete(job);
    if (job.configuring) advance(job, CIRCULAR);
    else finish(failCycle(job, cycle, session));
  }

  jobs.forEach((job) => void advance(job));
  while (entries.size < jobs.length) {
    const job = woken.pop();
    const promised = job ? undefined : promises.pop();
    const batch = job || promised ? undefined : batches.next();
    if (job) advance(job);
    else if (promised) advance(promised[0], yield promised[1]);
    else if (batch) yield* send(batch);
    else breakCycle();
  }
}
