import { allGiven, type Variable } from "../manifest/manifest.js";
import type { Planned } from "../manifest/plan.js";
import { referencesIn } from "../manifest/template.js";
import { type Location, type Problem, problem } from "../problems/problem.js";
import { place } from "../problems/render.js";
import { maskCredentials } from "../secrets/credentials.js";
import { declaredSecret } from "../secrets/names.js";
import type { Typing } from "../types/convert.js";
import type { Refusal } from "../types/type.js";
import { describeDamage } from "./damage.js";
import type { Attempt, Entry, ProviderInstance } from "./session.js";

/** Text with each run of white space as one space. */
export const oneLine = (text: string): string => text.trim().replace(/\s+/g, " ");

/** A variable's example, if it may be printed: people paste real secrets in as examples. */
export function shownExample(variable: Variable): string | undefined {
  return variable.example && !declaredSecret(variable) ? maskCredentials(variable.example) : undefined;
}

/** What the manifest says of a variable, as lines of a hint. */
export function describe(variable: Planned): string[] {
  const example = shownExample(variable);
  return [oneLine(variable.description ?? ""), example ? `For example: ${oneLine(example)}` : ""];
}

/** One aligned line for each place that was tried. */
export function attemptLines(attempts: readonly Attempt[]): string[] {
  const width = attempts.reduce((most, { provider }) => Math.max(most, provider.length + 1), 5);
  return attempts.map(
    ({ provider, note, location }) =>
      `${provider.padEnd(width)} ${note}${location ? ` (${place(location)})` : ""}`,
  );
}

/** The problem of a required variable that has no value. */
export function missingProblem({ variable, attempts, state, lacks }: Entry): Problem {
  const { name, requiredIf, value, at } = variable;
  const reason =
    typeof requiredIf === "object" ? ` because of ${requiredIf.map((each) => each.name).join(" and ")},` : "";
  const headline = lacks
    ? `${name} needs ${lacks}, which has no value`
    : `${name} is required${reason} and has no value${state === "offline" ? " offline" : ""}`;
  const stranded = value && !variable.chain.includes("local");
  const hint = [
    ...describe(variable),
    stranded && "Its value counts only where local is in the chain; a default counts everywhere",
    variable.default?.data === "" && "Blank text counts as no value; set optional: true or allowEmpty: true",
  ];
  return problem("missing_required", [headline, ...attemptLines(attempts)], {
    variable: name,
    location: at,
    hint,
  });
}

/** The problem of a value that was found and cannot be used. */
export function refusalProblem(
  variable: Planned,
  typing: Typing,
  { code, reason }: Refusal,
  last: Attempt | undefined,
  at: Location | undefined,
  text: string | undefined,
): Problem {
  const { name, inferred, type, pattern, choices, min, max } = variable;
  const found = last?.outcome === "found" ? last : undefined;
  const byRule = (pattern ?? choices ?? min ?? max) !== undefined || type === "string" || !found;
  const verdict =
    code !== "invalid_value" ? "cannot be read" : `is not ${byRule ? "valid" : typing.type.noun}`;
  const from = allGiven(variable)[0]?.at;
  const guess = `Its type was inferred from ${from ? `the value at ${place(from)}` : "the manifest"}; set type: to choose another`;
  return problem(
    code,
    [`${name} ${verdict}: ${reason}`, found && !at && `from ${found.provider}: ${found.note}`],
    {
      variable: name,
      provider: found?.provider,
      location: at ?? variable.at,
      hint: [
        text && describeDamage(text),
        ...describe(variable),
        inferred && type !== "string" && code === "invalid_value" && guess,
      ],
    },
  );
}

/** The warning for a reference whose text is not percent-encoded, and needs to be. */
export function misfitWarning(variable: string, reference: string, location: Location | undefined): Problem {
  const message = `${variable} includes ${reference}, whose characters change the meaning of the URL`;
  const hint = `Write \${${reference}|url} to percent-encode it, and store ${reference} unencoded`;
  return problem("suspect_value", message, { variable, location, hint });
}

/** The problem of options that rest on what a remote provider supplied. */
export function remoteInOptions({ name, needs, given }: ProviderInstance): Problem {
  const location = Object.values(given).find(({ data }) => referencesIn(data).length > 0)?.at;
  const hint = `Give ${needs.join(" and ")} a chain without remote providers`;
  return problem("invalid_reference", `options.${name} refers to a value that a remote provider supplied`, {
    provider: name,
    location,
    hint,
  });
}
