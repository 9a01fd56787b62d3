import { own } from "../records.js";
import { comparable, literal } from "../types/rules.js";
import { TYPES } from "../types/table.js";
import type { Type } from "../types/type.js";
import type { Scalar } from "../yaml/tree.js";
import { allSettings, type Settings, typesOf, type Variable } from "./manifest.js";

/** The built-in type of that name, if there is one and the variable does not mean the user's own. */
export function builtIn(type: Variable["type"], variable?: Variable): Type | undefined {
  return typeof type === "string" && !variable?.ownTypes?.includes(type) ? own(TYPES, type) : undefined;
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

/** In a list of types, `choices` are the enum's, and each other rule is for the types that can have it. */
function* listFaults(variable: Variable): Generator<string> {
  const names = typesOf(variable);
  const types = names.map((name) => builtIn(name, variable));
  if (names.slice(0, -1).includes("string")) yield "lists a type after string, which accepts every text";
  if (variable.choices && !names.includes("enum")) yield "has choices, so it needs enum among its types";
  for (const [index, type] of names.entries()) {
    const isSpared = (has: (each: Type | undefined) => unknown): boolean =>
      !has(types[index]) && types.some(has);
    const fitted = <T extends Settings>(settings: T): T => ({
      ...settings,
      ...(type !== "enum" && { choices: undefined }),
      ...(isSpared((each) => each?.bounds) && { min: undefined, max: undefined }),
      ...(isSpared((each) => each?.holds === "items") && { items: undefined, separator: undefined }),
    });
    const envs = Object.entries(variable.envs ?? {}).map(([env, settings]) => [env, fitted(settings)]);
    yield* ruleFaults({ ...fitted(variable), type, envs: Object.fromEntries(envs) });
  }
}

/** Says which of a variable's rules could never apply to its type, each as the end of a sentence. */
export function* ruleFaults(variable: Variable): Generator<string> {
  if (Array.isArray(variable.type)) return yield* listFaults(variable);
  const type = builtIn(variable.type, variable);
  const collection = type?.holds === "items";
  const single = collection ? builtIn(variable.items ?? "string", variable) : type;
  if (variable.items && !collection) yield "has items, so it needs type: list or type: map";
  if (single?.holds === "items") yield "cannot have lists or maps as items; use items: json";
  if (single === TYPES.enum && !variable.choices) yield "is an enum, so it needs choices";
  for (const settings of allSettings(variable)) {
    if (variable.public && settings.secret) yield "cannot be both public and secret";
    if (settings.base64 && type === TYPES.binary)
      yield "is binary, which is decoded already, so it cannot have base64";
    if (settings.separator && !collection) yield "has a separator, so it needs type: list or type: map";
    yield* boundFaults(type, { min: settings.min ?? variable.min, max: settings.max ?? variable.max });
    if (!settings.choices) continue;
    if (!single || single.holds || single === TYPES.binary)
      yield "has choices, which its type does not accept";
    else if (settings.choices.some((choice) => literal(single, choice) === undefined)) {
      yield `has a choice that is not ${single.noun}`;
    }
  }
}

/** Whether `variable` could ever have the value that a `requiredIf` waits for. */
export function canEqual(variable: Variable, word: Scalar): boolean {
  const type = builtIn(variable.type, variable);
  if (!type) return true;
  const value = type.holds ? undefined : literal(type, word);
  if (value === undefined) return false;
  const choices = allSettings(variable).flatMap((settings) => settings.choices ?? []);
  return (
    !variable.choices || choices.some((choice) => comparable(literal(type, choice)) === comparable(value))
  );
}
