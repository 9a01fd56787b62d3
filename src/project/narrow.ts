import { byName } from "../config/object.js";
import type { Plan, Planned } from "../manifest/plan.js";
import { referencesIn } from "../manifest/template.js";
import { own } from "../records.js";

const madeFrom = ({ value, default: fallback }: Planned): string[] =>
  [value, fallback].flatMap((given) => referencesIn(given?.data));

/** These names, and all that `next` leads to from them. */
function closure(plan: Plan, names: Iterable<string>, next: (variable: Planned) => string[]): Set<string> {
  const variables = new Map(plan.variables.map((variable) => [variable.name, variable]));
  const found = new Set(names);
  for (const name of found) {
    const variable = variables.get(name);
    for (const each of variable ? next(variable) : []) found.add(each);
  }
  return found;
}

/**
 * The part of a plan that some variables need, named with commas between them, and the names to hand over; throws for
 * an undeclared one. Those in `also` are resolved, but not handed over.
 */
export function narrow(
  plan: Plan,
  list: string,
  also: readonly string[] = [],
): { plan: Plan; handed: Set<string> } {
  const find = byName(plan.variables.map((variable) => ({ variable })));
  const named = new Set(list.split(",").map((name) => find(name.trim()).variable.name));
  const needed = closure(plan, [...named, ...also], (variable) => [
    ...madeFrom(variable),
    ...(typeof variable.requiredIf === "object" ? variable.requiredIf.map(({ name }) => name) : []),
    ...variable.chain
      .flatMap((name) => Object.values(own(plan.options, name) ?? {}))
      .flatMap(({ data }) => referencesIn(data)),
  ]);
  // The others are a problem only if a value really is made from them.
  const variables = plan.variables.flatMap((variable) =>
    named.has(variable.name)
      ? variable
      : needed.has(variable.name)
        ? { ...variable, optional: true, requiredIf: undefined }
        : [],
  );
  return { plan: { ...plan, variables }, handed: closure(plan, named, madeFrom) };
}
