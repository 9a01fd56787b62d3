import type { Coroutine } from "../coroutine.js";
import { idOf } from "../instances/keys.js";
import type { Planned } from "../manifest/plan.js";
import { problem } from "../problems/problem.js";
import { append } from "../records.js";
import { type Batch, Batches } from "./batches.js";
import { readFrom } from "./call-provider.js";
import { followChain, type Load, skip, takeOverride } from "./chain.js";
import type { Session } from "./entry.js";
import { type Entry, Pending, Stopped, Unavailable } from "./entry.js";
import { isRequired } from "./required.js";
import { fail, settle } from "./settle.js";

/** A load, with the entries that wait for something other than a provider. */
interface Waits extends Load {
  /** The variables that each entry still needs, the next one last. */
  readonly needs: Map<Entry, Entry[]>;
  /** The entries that wait for each variable. */
  readonly waiters: Map<Entry, Entry[]>;
  readonly woken: Entry[];
  /** The entries whose type is async. */
  readonly converting: [Entry, Promise<void>][];
}

function entryFor(variable: Planned, session: Session): Entry {
  return {
    variable,
    session,
    typing: session.typingOf(variable),
    steps: [],
    state: "pending",
    converted: undefined,
    secret: variable.secrecy.masked,
    position: 0,
    keys: undefined,
    at: undefined,
  };
}

/** Whether an entry still waits for another variable; throws if one that it waited for has failed. */
function stillWaits({ needs, waiters }: Waits, entry: Entry): boolean {
  const left = needs.get(entry) ?? [];
  for (let next = left.at(-1); next; left.pop(), next = left.at(-1)) {
    if (next.state === "failed") throw new Unavailable(next);
    if (next.state !== "pending") continue;
    append(waiters, next, entry);
    return true;
  }
  needs.delete(entry);
  return false;
}

function wakeWaiters({ needs, waiters, woken }: Waits, entry: Entry): void {
  needs.delete(entry);
  for (const waiter of waiters.get(entry) ?? []) if (needs.get(waiter)?.at(-1) === entry) woken.push(waiter);
}

/** Takes an entry as far as it can go. With `isOver`, it has nothing left to search. */
function advance(load: Waits, entry: Entry, isOver = false): void {
  try {
    if (load.needs.size > 0 && stillWaits(load, entry)) return;
    if (!isOver && !followChain(load, entry)) return;
    const promise = settle(load, entry);
    if (promise) return void load.converting.push([entry, promise]);
  } catch (thrown) {
    if (thrown instanceof Pending) {
      load.needs.set(entry, thrown.entries);
      return void stillWaits(load, entry);
    }
    fail(load, entry, thrown);
  }
  if (load.waiters.size > 0) wakeWaiters(load, entry);
}

/** With no provider left to ask, who waits for whom comes round. A cycle through a provider's options only skips it. */
function breakCycle(load: Waits): void {
  const trail = new Set<Entry>();
  let [first] = load.needs.keys();
  for (; first && !trail.has(first); first = load.needs.get(first)?.at(-1)) trail.add(first);
  if (!first) throw new Error("Variables are waiting, yet not for each other");
  const cycle = [...trail].slice([...trail].indexOf(first));
  const entry = cycle.find(({ configuring }) => configuring) ?? first;
  load.needs.delete(entry);
  if (entry.configuring) {
    skip(load, entry, entry.configuring, "needed");
    advance(load, entry);
    return;
  }
  const { name, at } = entry.variable;
  const message = `References form a cycle: ${[...cycle, entry].map((each) => each.variable.name).join(" -> ")}`;
  const about = { variable: name, location: at, hint: "Give one of them a value of its own" };
  fail(load, entry, new Stopped([problem("invalid_reference", message, about)]));
  wakeWaiters(load, entry);
}

function* send(load: Waits, batch: Batch): Coroutine<void> {
  // Taken first, as a provider might reorder the array that it is handed.
  const ids = batch.requests.map(idOf);
  const answers = ids.length > 0 ? yield* readFrom(batch, batch.requests, batch.askers, load.session) : [];
  ids.forEach((id, index) => void batch.instance.answers.set(id, answers[index]));
  batch.entries.forEach((entry) => void advance(load, entry));
}

/** Takes every variable as far as it goes, makes one call to a provider for all that wait on it, and repeats. */
export function* resolve(session: Session): Coroutine<Entry[]> {
  const all = session.plan.variables.map((variable) => entryFor(variable, session));
  const entries = new Map<string, Entry>();
  all.forEach((entry) => void entries.set(entry.variable.name, entry));
  const load: Waits = {
    session,
    entries,
    expanded: 0,
    batches: new Batches(all),
    documents: new Map(),
    needs: new Map(),
    waiters: new Map(),
    woken: [],
    converting: [],
  };

  const hasOverrides = session.overrides.size > 0;
  all.forEach((entry) => {
    advance(load, entry, !entry.variable.active || (hasOverrides && takeOverride(load, entry)));
  });
  for (;;) {
    const woken = load.woken.pop();
    const converting = woken ? undefined : load.converting.pop();
    const batch = woken || converting ? undefined : load.batches.next();
    if (woken) {
      // A broken cycle can leave an entry to be woken twice, which would take it past a provider unasked.
      if (load.needs.has(woken)) advance(load, woken);
    } else if (converting) {
      yield converting[1];
      wakeWaiters(load, converting[0]);
    } else if (batch) yield* send(load, batch);
    else if (load.needs.size > 0) breakCycle(load);
    else break;
  }
  const lacking = all.filter(({ state }) => state === "unset" || state === "offline");
  for (const entry of lacking.filter((each) => isRequired(each, load))) entry.missing = true;
  return all;
}
