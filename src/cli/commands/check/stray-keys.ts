import type { Outcome } from "../../../load/pipeline.js";
import { type Problem, problem } from "../../../problems/problem.js";
import { place } from "../../../problems/render.js";
import { nearest } from "../../../problems/suggest.js";
import { isShared, listingsOf } from "../../../project/stored-keys.js";
import type { StoredKey } from "../../../provider.js";

function undeclared({ key, unprintable, location }: StoredKey, declared: ReadonlySet<string>): Problem {
  const variable = unprintable ? undefined : key;
  const near = declared.size < 2000 && nearest(key, declared);
  const hint = near ? `Did you mean ${near}?` : "Declare it, or remove it";
  return problem("undeclared", `${variable ?? "A key"} is not declared in the manifest`, {
    variable,
    location,
    hint,
  });
}

/** Undeclared and repeated keys at every provider that can list its keys, whether a look-up reached it or not. */
export function strayKeys(outcome: Outcome<object>): Problem[] {
  const { session } = outcome;
  if (!session) return [];
  const all = listingsOf(outcome, session);
  const declared = new Set(all.flatMap((each) => [...each.declared]));
  const problems = all.flatMap(({ instance, problem }) =>
    problem && !outcome.problems.some(({ provider }) => provider === instance.name) ? problem : [],
  );
  const warned = new Set(outcome.warnings.flatMap(({ location }) => (location ? place(location) : [])));
  for (const stored of all.flatMap(({ keys }) => keys)) {
    const { key, location, repeated } = stored;
    // A shared file's other keys are its other readers'.
    if (!declared.has(key) && !isShared(stored, session)) problems.push(undeclared(stored, declared));
    else if (declared.has(key) && repeated && !(location && warned.has(place(location))))
      problems.push(
        problem("suspect_value", `${key} is repeated`, { variable: key, location, hint: "Keep one" }),
      );
  }
  return problems;
}
