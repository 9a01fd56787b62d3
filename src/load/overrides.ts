import { finderOf, undeclared } from "../config/names.js";
import type { Plan } from "../manifest/plan.js";
import type { Problem } from "../problems/problem.js";
import type { LoadOptions } from "./options.js";

/** The caller's overrides by declared name, with those of namespaces taken out of their objects. */
export function overridesFor(
  plan: Plan,
  { overrides }: LoadOptions<never>,
  problems: Problem[],
): Map<string, unknown> {
  const result = new Map<string, unknown>();
  if (!overrides) return result;
  const all = plan.variables.map((variable) => ({ variable }));
  const find = finderOf(all);
  function add(values: object, outer: string): void {
    for (const [key, value] of Object.entries(values)) {
      const found = find(outer + key);
      if (found && "variable" in found) result.set(found.variable.variable.name, value);
      else if (found && typeof value === "object" && value !== null) add(value, `${outer}${key}.`);
      else if (!found || value !== undefined) problems.push(...undeclared(outer + key, all, found).problems);
    }
  }
  add(overrides, "");
  return result;
}
