import { type Problem, problem } from "../problems/problem.js";
import { scrub, thrownMessage } from "../problems/scrub.js";
import type { Entry } from "../resolve/session.js";
import { type Task, wait } from "../resolve/task.js";
import { isThenable } from "../types/type.js";

/** Runs the caller's rules across variables; their messages may quote values, and are scrubbed. */
export function* validate(rules: () => unknown, entries: readonly Entry[], sync: boolean): Task<Problem[]> {
  let verdicts: unknown;
  try {
    verdicts = rules();
  } catch (thrown) {
    verdicts = thrownMessage(thrown) || false;
  }
  if (isThenable(verdicts)) {
    const settled = Promise.resolve(verdicts).catch((thrown) => thrownMessage(thrown) || false);
    if (sync) return [problem("needs_async", "validate is async, so a synchronous load cannot run it")];
    verdicts = yield* wait(settled);
  }

  // In a list, `condition && "message"` leaves a false where all is well.
  const broken = Array.isArray(verdicts)
    ? verdicts
    : [verdicts === false ? "validate returned false" : verdicts];
  return broken.flatMap((verdict: unknown) => {
    const { message, variable } =
      typeof verdict === "string" ? { message: verdict, variable: "" } : Object(verdict);
    if (typeof message !== "string" || message === "") return [];
    const names = new Set(entries.map((entry) => entry.variable.name));
    const values = entries.flatMap(({ converted }) => (converted ? [converted.text, converted.envText] : []));
    const about = entries.find((entry) => entry.variable.name === variable)?.variable;
    return [
      problem("rule_failed", scrub(message, values, 6, names), {
        variable: about?.name,
        location: about?.at,
      }),
    ];
  });
}
