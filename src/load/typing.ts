import type { Variable } from "../manifest/manifest.js";
import { type Plan, unknownType } from "../manifest/plan.js";
import type { Problem } from "../problems/problem.js";
import { own } from "../records.js";
import type { Typing } from "../types/convert.js";
import { customType } from "../types/custom.js";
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
  function find(type: Variable["type"], { name, at }: Variable): Type {
    if (typeof type !== "string") return customType("", type);
    const parser = own(options.types, type);
    const found = own(builtIn, type) ?? (parser && customType(type, parser));
    if (!found)
      problems.push(unknownType(type, Object.keys(options.types ?? {}), { variable: name, location: at }));
    return found ?? string;
  }
  const known = new Map<string, Typing>();
  function typingOf(variable: Variable): Typing {
    const { name, type, items } = variable;
    const typing = known.get(name) ?? {
      type: find(type, variable),
      items: items ? find(items, variable) : string,
    };
    known.set(name, typing);
    return typing;
  }
  plan.variables.forEach(typingOf);
  return typingOf;
}
