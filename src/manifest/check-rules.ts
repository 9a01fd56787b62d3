import { own } from "../records.js";
import { comparable, literal } from "../types/rules.js";
import { TYPES } from "../types/table.js";
import type { Type } from "../types/type.js";
import type { Scalar } from "../yaml/tree.js";
import { allSettings, type Settings, type Variable } from "./manifest.js";

/** The built-in type of that name, if there is one. */
export function builtIn(type: Variable["type"]): Type | undefined {
  return typeof type === "string" ? own(TYPES, type) : undefined;
}

function* boundFaults(type: Type | undefined, { min, max }: Settings): Generator<string> {
  if (min === undefined && max === undefined) return;
  if (!type?.bounds) return yield "has min or max, which its type does not accept";
  const measure = type.bounds === "value" ? type : TYPES.integer;
  const read = (word: Scalar | undefined) => (word === undefined ? null : literal(measure, word));
  const [least, most] = [read(min), read(max)];
  if (least === undefined || most === undefined) {
    yield `has a ${least === undefined ? "min" : "max"} that is not ${measure.noun}: expected ${measure.expected}`;
  } else if (least !== null && most !== null && comparable(least) > comparable(most)) {
    yield "has a min above its max";
  }
}

/** Says which of a variable's rules could never apply to its type, each as the end of a sentence. */
export function* ruleFaults(variable: Variable): Generator<string> {
  const type = builtIn(variable.type);
  const collection = type?.holds === "items";
  const single = collection ? builtIn(variable.items ?? "string") : type;
  if (variable.items && !collection) yield "has items, so it needs type: list or type: map";
  if (single?.holds === "items") yield "cannot have lists or maps as items; use items: json";
  if (single === TYPES.enum && !variable.choices) yield "is an enum, so it needs choices";
  for (const settings of allSettings(variable)) {
    if (variable.public && settings.secret) yield "cannot be both public and secret";
    if (settings.separator && !collection) yield "has a separator, so it needs type: list or type: map";
    yield* boundFaults(type, { min: settings.min ?? variable.min, max: settings.max ?? variable.max });
    if (!settings.choices) continue;
    if (!single || single.holds) yield "has choices, which its type does not accept";
    else if (settings.choices.some((choice) => literal(single, choice) === undefined)) {
      yield `has a choice that is not ${single.noun}`;
    }
  }
}

/** Whether `variable` could ever have the value that a `requiredIf` waits for. */
export function canEqual(variable: Variable, word: Scalar): boolean {
  const type = builtIn(variable.type);
  if (!type) return true;
  const value = type.holds ? undefined : literal(type, word);
  if (value === undefined) return false;
  const choices = allSettings(variable).flatMap((settings) => settings.choices ?? []);
  return (
    !variable.choices || choices.some((choice) => comparable(literal(type, choice)) === comparable(value))
  );
}
