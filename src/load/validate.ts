import { type Coroutine, wait } from "../coroutine.js";
import { UnifigError } from "../problems/error.js";
import { type Problem, problem } from "../problems/problem.js";
import { propertiesOf } from "../records.js";
import type { Entry } from "../resolve/entry.js";
import { textsOf } from "../resolve/sensitive.js";
import { scrubber, thrownMessage } from "../secrets/scrub.js";
import { isThenable } from "../types/type.js";

/** Runs the caller's rules across variables; their messages may quote values, and are scrubbed. */
export function* validate(
  rules: () => unknown,
  entries: readonly Entry[],
  sync: boolean,
): Coroutine<Problem[]> {
  // A rule that reads what going offline skipped cannot be judged.
  const owed = (thrown: unknown) =>
    thrown instanceof UnifigError && entries.some((entry) => entry.owed && entry.owed === thrown.problems[0]);
  const verdictOn = (thrown: unknown): unknown => owed(thrown) || thrownMessage(thrown) || false;
  let verdicts: unknown;
  try {
    verdicts = rules();
  } catch (thrown) {
    verdicts = verdictOn(thrown);
  }
  if (isThenable(verdicts)) {
    const settled = Promise.resolve(verdicts).catch(verdictOn);
    if (sync) return [problem("needs_async", "validate is async, so a synchronous load cannot run it")];
    verdicts = yield* wait(settled);
  }

  // In a list, `condition && "message"` leaves a false where all is well.
  const all = Array.isArray(verdicts)
    ? verdicts
    : [verdicts === false ? "validate returned false" : verdicts];
  const broken = all
    .map((verdict: unknown) => (typeof verdict === "string" ? { message: verdict } : propertiesOf(verdict)))
    .filter(({ message }) => typeof message === "string" && message !== "");
  if (broken.length === 0) return [];
  const variables = new Map(entries.map(({ variable }) => [variable.name, variable]));
  const clean = scrubber(entries.flatMap(textsOf), 6, new Set(variables.keys()));
  return broken.map(({ message, variable }) => {
    const about = variables.get(String(variable));
    return problem("rule_failed", clean(String(message)), { variable: about?.name, location: about?.at });
  });
}
