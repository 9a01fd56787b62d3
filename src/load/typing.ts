import { nameOfType, type Variable } from "../manifest/manifest.js";
import { type Plan, unknownType } from "../manifest/plan.js";
import type { Problem } from "../problems/problem.js";
import { own } from "../records.js";
import type { Typing } from "../types/convert.js";
import { customType, isCustomType } from "../types/custom.js";
import { firstOf } from "../types/first-of.js";
import { YIELDING } from "../types/names.js";
import type { Type } from "../types/type.js";
import { string } from "../types/words.js";
import type { LoadOptions } from "./options.js";

/** Finds each variable's type; all are looked up now, so that an unknown one stops the load before any call. */
export function typingsFor(
  plan: Plan,
  builtIn: Readonly<Record<string, Type>>,
  options: LoadOptions<never>,
  problems: Problem[],
): (variable: Variable) => Typing {
  function find(type: Variable["type"], variable: Variable): Type {
    if (isCustomType(type)) return customType("", type);
    if (typeof type !== "string")
      return firstOf(type.map((each) => ({ name: nameOfType(each), type: find(each, variable) })));
    const parser = own(options.types, type);
    const yields = YIELDING.includes(type) && (parser || variable.ownTypes);
    const found = (yields ? undefined : own(builtIn, type)) ?? (parser && customType(type, parser));
    const about = { variable: variable.name, location: variable.at };
    if (!found) problems.push(unknownType(type, Object.keys(options.types ?? {}), about));
    return found ?? string;
  }
  // By the built-in type, where that says all, or else by the variable's name.
  const known = new Map<unknown, Typing>();
  function typingOf(variable: Variable): Typing {
    const { type, items, ownTypes } = variable;
    const id = (typeof type === "string" && !items && !ownTypes && own(builtIn, type)) || variable.name;
    let typing = known.get(id);
    if (!typing) {
      typing = { type: find(type, variable), items: items ? find(items, variable) : string };
      known.set(id, typing);
    }
    return typing;
  }
  plan.variables.forEach(typingOf);
  return typingOf;
}
