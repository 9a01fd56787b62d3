import { byName } from "../../../config/object.js";
import type { Plan, Planned } from "../../../manifest/plan.js";
import { referencesIn } from "../../../manifest/template.js";
import { own } from "../../../records.js";
import { holdsCredentials } from "../../../secrets/credentials.js";
import { declaredSecret } from "../../../secrets/names.js";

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

/** The part of a plan that the variables named after `--only` need, and the names to hand over; throws for an undeclared one. */
export function narrow(plan: Plan, list: string): { plan: Plan; handed: Set<string> } {
  const find = byName(plan.variables.map((variable) => ({ variable })));
  const named = new Set(list.split(",").map((name) => find(name.trim()).variable.name));
  const needed = closure(plan, named, (variable) => [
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

/** The process environment less the secrets of the variables that are not handed over. */
export function withoutOthers(
  processEnv: NodeJS.ProcessEnv,
  whole: Plan,
  handed: ReadonlySet<string>,
  supplied: ReadonlyMap<string, boolean> = new Map(),
): NodeJS.ProcessEnv {
  // The age key would open every other secret.
  const hidden = new Set(["UNIFIG_AGE_KEY", ...supplied.keys()]);
  for (const variable of whole.variables) {
    const keys = [
      variable.name,
      `${whole.options.env?.prefix?.data ?? ""}${variable.name}`,
      ...(variable.keys?.env ?? []).flatMap(({ key }) => key ?? []),
    ];
    for (const key of keys)
      if (declaredSecret(variable) || holdsCredentials(own(processEnv, key) ?? "")) hidden.add(key);
  }
  return Object.fromEntries(
    Object.entries(processEnv).filter(([name]) => handed.has(name) || !hidden.has(name)),
  );
}
