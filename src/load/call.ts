import { type Problem, problem } from "../problems/problem.js";
import { nearest } from "../problems/suggest.js";
import { isBuiltInName, YIELDING } from "../types/names.js";
import { type LoadOptions, OPTION_NAMES } from "./options.js";

function unknownOption(name: string): Problem {
  const near = nearest(name, OPTION_NAMES);
  const hint =
    name === "env" ? "The environment is the argument before the options" : near && `Did you mean ${near}?`;
  return problem("unused", `There is no option named ${name}`, { hint });
}

/** Warnings for the caller's types that a built-in type of the same name hides. */
export function hiddenTypes({ types = {} }: LoadOptions<never>): Problem[] {
  return Object.keys(types)
    .filter((name) => isBuiltInName(name) && !YIELDING.includes(name))
    .map((name) =>
      problem("unused", `types.${name} is ignored, because ${name} is a built-in type`, {
        hint: "Give your type another name",
      }),
    );
}

/** Catches the mistakes of callers that have no compiler: throws for a misplaced argument, and returns warnings. */
export function checkCall(env: unknown, options: LoadOptions<never>): Problem[] {
  if (env !== undefined && env !== null && typeof env !== "string") {
    throw new TypeError(
      'The environment must be a name, and the options come after it: ("production", { ... })',
    );
  }
  const unknown = Object.keys(options).filter((name) => !OPTION_NAMES.includes(name));
  return [...unknown.map(unknownOption), ...hiddenTypes(options)];
}
