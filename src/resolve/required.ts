import type { Condition } from "../manifest/manifest.js";
import { problem } from "../problems/problem.js";
import { comparable, literal } from "../types/rules.js";
import { Refusal } from "../types/type.js";
import { type Entry, Unavailable } from "./entry.js";
import { compute, type Scope } from "./evaluate.js";

function holds({ name, is }: Condition, { entries, session }: Scope): boolean {
  const entry = entries.get(name);
  if (!entry?.converted) return false;
  const { value, text } = entry.converted;
  if (!is) return value !== false && text !== "" && text.trim().toLowerCase() !== "false";
  const { type } = entry.typing;
  const same = (word: string): boolean =>
    type.holds
      ? word === text || word === String(value)
      : comparable(literal(type, word, session.dir)) === comparable(value);
  return is.map(String).some(same);
}

/** Whether a variable must have a value, once all the others are resolved. */
export function isRequired({ variable }: Entry, scope: Scope): boolean {
  const { active, requiredIf, optional, name, at } = variable;
  if (!active || !requiredIf) return active && !optional;
  if (typeof requiredIf === "object") return requiredIf.every((each) => holds(each, scope));
  try {
    return Boolean(compute(scope, requiredIf).result);
  } catch (error) {
    if (error instanceof Unavailable) return false;
    if (!(error instanceof Refusal)) throw error;
    const message = `${name}.requiredIf failed: ${error.reason}`;
    scope.session.report.problems.push(problem("rule_failed", message, { variable: name, location: at }));
    return false;
  }
}
