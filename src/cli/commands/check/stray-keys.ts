import { type Assignment, isBase64Tail } from "../../../../providers/dotenv/lines.js";
import type { Outcome } from "../../../load/pipeline.js";
import { type Problem, problem } from "../../../problems/problem.js";
import { place } from "../../../problems/render.js";
import { nearest } from "../../../problems/suggest.js";

import type { ReadText } from "../../../text/read.js";
import { dotenvFilesOf, isShared } from "../../dotenv-files.js";

function undeclared(key: string, { raw, location }: Assignment, declared: ReadonlySet<string>): Problem {
  const variable = isBase64Tail(key, raw) ? undefined : key;
  const near = declared.size < 2000 && nearest(key, declared);
  const hint = near ? `Did you mean ${near}?` : "Declare it, or remove it";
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
  const all = dotenvFilesOf(outcome, readText);
  const declared = new Set(all.flatMap((each) => [...each.declared]));
  const problems = all.flatMap(({ instance, fault }) =>
    fault && !outcome.problems.some(({ provider }) => provider === instance.name)
      ? problem(fault.code, fault.message, fault)
      : [],
  );
  // A shared file's other keys are its other readers'.
  const assignments = all
    .flatMap(({ files }) => files)
    .flatMap((file) =>
      [...file.assignments].filter(([key]) => declared.has(key) || !isShared(file, session)),
    );

  const warned = new Set(outcome.warnings.flatMap(({ location }) => (location ? place(location) : [])));
  for (const [key, assignment] of assignments) {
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
