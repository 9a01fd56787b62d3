import { byName } from "../config/object.js";
import type { Plan } from "../manifest/plan.js";
import { UnifigError } from "../problems/error.js";
import type { Problem } from "../problems/problem.js";
import type { LoadOptions } from "./options.js";

/** The caller's overrides by declared name. */
export function overridesFor(
  plan: Plan,
  { overrides = {} }: LoadOptions<never>,
  problems: Problem[],
): Map<string, unknown> {
  const given = Object.entries(overrides);
  const find = byName(given.length > 0 ? plan.variables.map((variable) => ({ variable })) : []);
  const result = new Map<string, unknown>();
  for (const [name, value] of given) {
    try {
      result.set(find(name).variable.name, value);
    } catch (error) {
      if (!(error instanceof UnifigError)) throw error;
      problems.push(...error.problems);
    }
  }
  return result;
}
