import { openFiles } from "../../../../providers/dotenv/files.js";
import { type Assignment, isBase64Tail } from "../../../../providers/dotenv/lines.js";
import type { Outcome } from "../../../load/pipeline.js";
import { type Problem, problem } from "../../../problems/problem.js";
import { place } from "../../../problems/render.js";
import { nearest } from "../../../problems/suggest.js";
import { asFault } from "../../../resolve/call-provider.js";
import { keysOf } from "../../../resolve/keys.js";
import type { ReadText } from "../../../text/read.js";
import { optionsAfterLoad } from "../../describe.js";

function undeclared(key: string, { raw, location }: Assignment, declared: ReadonlySet<string>): Problem {
  const variable = isBase64Tail(key, raw) ? undefined : key;
  const near = declared.size < 2000 && nearest(key, declared);
  const hint = near ? `Did you mean ${near}?` : "Declare it, or take it out";
  return problem("undeclared", `${variable ?? "A key"} is not declared in the manifest`, {
    variable,
    location,
    hint,
  });
}

/** Undeclared and repeated keys in every dotenv file of the environment, whether a look-up reached it or not. */
export function strayKeys(outcome: Outcome<object>, readText: ReadText): Problem[] {
  const { session } = outcome;
  if (!session) return [];
  const problems: Problem[] = [];
  const declared = new Set<string>();
  const assignments: (readonly [string, Assignment])[][] = [];
  for (const instance of session.instances.values()) {
    const configured = instance.kind === "dotenv" && instance.builtIn && optionsAfterLoad(outcome, instance);
    if (!configured) continue;
    for (const { key } of session.plan.variables.flatMap((each) => keysOf(each, instance, configured)))
      declared.add(key);
    try {
      const files = openFiles(readText, {
        ...session,
        env: session.plan.env,
        options: configured.options,
        warn() {},
      });
      assignments.push(files.flatMap((file) => [...file.assignments]));
    } catch (error) {
      const fault = asFault(error);
      const known = outcome.problems.some(({ provider }) => provider === instance.name);
      if (!known) problems.push(problem(fault.code, fault.message, fault));
    }
  }

  const warned = new Set(outcome.warnings.flatMap(({ location }) => (location ? place(location) : [])));
  for (const [key, assignment] of assignments.flat()) {
    const { location, earlier } = assignment;
    if (!declared.has(key)) problems.push(undeclared(key, assignment, declared));
    else if (earlier && !warned.has(place(location))) {
      problems.push(
        problem("suspect_value", `${key} is repeated`, { variable: key, location, hint: "Keep one" }),
      );
    }
  }
  return problems;
}
