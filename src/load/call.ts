import { type Problem, problem } from "../problems/problem.js";
import { nearest } from "../problems/suggest.js";
import type { Entry } from "../resolve/session.js";
import { OPTION_NAMES } from "./options.js";

/** Catches the slips of callers that have no compiler: throws for a misplaced argument, and gives warnings. */
export function checkCall(env: unknown, options: object): Problem[] {
  if (env !== undefined && env !== null && typeof env !== "string") {
    throw new TypeError(
      'The environment must be a name, and the options come after it: ("production", { ... })',
    );
  }
  return Object.keys(options)
    .filter((name) => !OPTION_NAMES.includes(name))
    .map((name) => {
      const near = nearest(name, OPTION_NAMES);
      const hint =
        name === "env"
          ? "The environment is the argument before the options"
          : near && `Did you mean ${near}?`;
      return problem("unused", `There is no option named ${name}`, { hint });
    });
}

/** A warning for a NODE_ENV that is found too late to choose the environment, such as in a dotenv file. */
export function lateEnvironment(entries: readonly Entry[], env: string): Problem[] {
  const late = entries.find(({ variable: { name } }) => name === "NODE_ENV" || name === "UNIFIG_ENV");
  if (!late?.converted || late.converted.text === env) return [];
  const { name } = late.variable;
  const hint = "Set it in the process environment, or name the environment in the call or with --env";
  const about = { variable: name, location: late.attempts.at(-1)?.location, hint };
  return [problem("suspect_value", `${name} names another environment, but ${env} was loaded`, about)];
}
