import type { Condition } from "../manifest/manifest.js";
import type { Planned } from "../manifest/plan.js";
import { type Problem, problem } from "../problems/problem.js";

import { comparable, literal } from "../types/rules.js";
import { Refusal } from "../types/type.js";
import { answerReader } from "./answers.js";
import type { Coroutine } from "./coroutine.js";
import { createEvaluator, type Evaluator, Unavailable } from "./evaluate.js";
import { jobFor } from "./job.js";
import type { ResolveContext } from "./lookup.js";
import { missingProblem } from "./messages.js";
import { problemCollector } from "./problem-collector.js";
import { schedule } from "./scheduler.js";
import type { Entry, Session } from "./session.js";
import { valueWarnings } from "./warnings.js";

/** An entry once every variable is known; one that is `owed` has a problem that was put off until it is read. */
export interface Resolved extends Entry {
  readonly owed?: Problem;
}

function holds(
  { name, is }: Condition,
  entries: ReadonlyMap<string, Entry>,
  { typingOf, dir }: Session,
): boolean {
  const entry = entries.get(name);
  if (!entry?.converted) return false;
  const { value, text } = entry.converted;
  if (!is) return value !== false && text !== "" && text.trim().toLowerCase() !== "false";
  const { type } = typingOf(entry.variable);
  const same = (word: string): boolean =>
    type.holds
      ? word === text || word === String(value)
      : comparable(literal(type, word, dir)) === comparable(value);
  return is.map(String).some(same);
}

function isRequired(
  variable: Planned,
  entries: ReadonlyMap<string, Entry>,
  evaluator: Evaluator,
  session: Session,
): boolean {
  const { active, requiredIf, optional, name, at } = variable;
  if (!active || !requiredIf) return active && !optional;
  if (typeof requiredIf === "object") return requiredIf.every((each) => holds(each, entries, session));
  try {
    // Every variable is resolved by now, so the function runs to its end in one step.
    const step = evaluator.evaluate(requiredIf).next();
    return step.done === true && Boolean(step.value.result);
  } catch (error) {
    if (error instanceof Refusal) {
      session.report.problems.push(
        problem("rule_failed", `${name}.requiredIf failed: ${error.reason}`, {
          variable: name,
          location: at,
        }),
      );
    } else if (!(error instanceof Unavailable)) throw error;
    return false;
  }
}

/** Resolves every variable along its chain, and reports what is missing or wrong in the manifest's order. */
export function* resolve(session: Session): Coroutine<Resolved[]> {
  const { plan, report } = session;
  const entries = new Map<string, Entry>();

  const context: ResolveContext = {
    session,
    evaluator: createEvaluator(entries, session),
    collector: problemCollector(session),
    readAnswer: answerReader(),
  };

  yield* schedule(
    plan.variables.map((variable) => jobFor(variable, context)),
    entries,
    session,
  );

  const ordered = plan.variables.flatMap(({ name }) => entries.get(name) ?? []);
  const lacking = ordered.filter(({ state }) => state === "unset" || state === "offline");
  const required = new Set(
    lacking
      .filter(({ variable }) => isRequired(variable, entries, context.evaluator, session))
      .map(({ variable }) => variable.name),
  );
  const problems = context.collector.close(required);
  return ordered.map((entry) => {
    const { name } = entry.variable;
    const found = required.has(name) || entry.lacks ? missingProblem(entry) : problems.get(name);
    if (entry.state === "offline" || (entry.state === "unset" && session.deferMissing))
      return { ...entry, owed: found };
    if (found) report.problems.push(found);
    if (entry.converted) valueWarnings(entry, entry.converted, report.warnings);
    return entry;
  });
}
