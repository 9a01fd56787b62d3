import type { Planned } from "../manifest/plan.js";
import { type Location, type Problem, problem } from "../problems/problem.js";
import { count } from "../problems/render.js";
import type { Fault } from "../provider.js";
import { append } from "../records.js";
import type { Refusal } from "../types/type.js";
import type { LookupKey } from "./keys.js";
import type { Setup } from "./options.js";
import type { Attempt, Entry, Session } from "./session.js";
import type { Source } from "./sources.js";
import { describe, refusalProblem } from "./wording.js";

/** Gathers what goes wrong during the walks, so that one cause ends up as one problem. */
export interface Findings {
  /** ` (eu-west-1)`, or nothing. */
  placeOf(source: Source, setup: Setup): string;
  /** Notes a provider's failure, and says whether it ends the walk. */
  fault(variable: Planned, source: Source, setup: Setup, key: LookupKey, fault: Fault): boolean;
  refused(
    variable: Planned,
    refusal: Refusal,
    last: Attempt | undefined,
    at: Location | undefined,
    text: string | undefined,
  ): void;
  /** Notes that a value, or the options of `source`, refer to a variable that has no value. */
  unavailable(variable: Planned, missing: Entry, source: Source | undefined, at: Location | undefined): void;
  /** Reports the providers' failures, and gives each variable's own problem; `required` ones have theirs. */
  close(required: ReadonlySet<string>): ReadonlyMap<string, Problem>;
}

interface Casualty {
  readonly variable: Planned;
  readonly source: Source;
  readonly place: string;
  readonly key: LookupKey;
  readonly fault: Fault;
  readonly fatal: boolean;
}

const MOST_LISTED = 8;

// These are mistakes in the program or its set-up, not outages, so `onError` does not forgive them.
const ALWAYS_FATAL = ["needs_async", "missing_sdk", "invalid_manifest"];

function faultProblem([first, ...others]: readonly [Casualty, ...Casualty[]]): Problem {
  const { source, fault, place, fatal } = first;
  const lines = [first, ...others].map(({ variable: { name }, key }) =>
    key.shown === name ? name : `${name} (${key.shown})`,
  );
  const rest = lines.length > MOST_LISTED ? ` and ${count(lines.length - MOST_LISTED, "other")}` : "";
  const alone = others.every(({ variable }) => variable === first.variable);
  return problem(
    fault.code,
    [
      `${source.name}${source.provider.remote ? place : ""}: ${fault.message}`,
      `asked for ${lines.slice(0, MOST_LISTED).join(", ")}${rest}`,
      !fatal && "onError is continue, so the chain moved on",
    ],
    {
      provider: source.name,
      variable: alone ? first.variable.name : undefined,
      location: fault.location ?? (alone ? first.variable.at : undefined),
      hint: fault.hint,
    },
  );
}

/** The findings of one load. */
export function findingsFor({ plan, report, typingOf }: Session): Findings {
  const places = new Map<Source, string>();
  const casualties = new Map<string, Casualty[]>();
  const reported = new Set<Refusal>();
  const own = new Map<string, Problem>();
  const dangling: { missing: string; variable?: string; problem: Problem }[] = [];

  function placeOf(source: Source, { shown }: Setup): string {
    let place = places.get(source);
    if (place === undefined) {
      const words = source.provider.traits?.place?.(shown, plan.env);
      place = words ? ` (${words})` : "";
      places.set(source, place);
    }
    return place;
  }

  return {
    placeOf,
    fault(variable, source, setup, key, fault) {
      const fatal = setup.options.onError !== "continue" || ALWAYS_FATAL.includes(fault.code);
      const cause = JSON.stringify([source.name, fault.code, fault.message, fault.location]);
      append(casualties, cause, { variable, source, place: placeOf(source, setup), key, fault, fatal });
      return fatal;
    },
    refused(variable, refusal, last, at, text) {
      // Once the references of a load have passed their limit, every later one meets that same refusal.
      if (reported.has(refusal)) return;
      reported.add(refusal);
      own.set(variable.name, refusalProblem(variable, typingOf(variable), refusal, last, at, text));
    },
    unavailable(variable, { state, variable: { name: missing } }, source, at) {
      if (state === "failed") return;
      const given =
        source &&
        Object.values(source.given).find(({ data }) => JSON.stringify(data).includes(`\${${missing}`));
      const subject = source ? `options.${source.name}` : variable.name;
      const hint = [
        `Give ${missing} a value${source ? " from a provider that is not remote" : ""}, or write \${${missing}:-fallback}`,
        ...(source ? [] : describe(variable)),
      ];
      const about = source
        ? { provider: source.name, location: given?.at }
        : { variable: variable.name, location: at };
      const found = problem("invalid_reference", `${subject} refers to ${missing}, which has no value`, {
        ...about,
        hint,
      });
      dangling.push({ missing, variable: about.variable, problem: found });
    },
    close(required) {
      for (const [first, ...others] of casualties.values()) {
        if (first) (first.fatal ? report.problems : report.warnings).push(faultProblem([first, ...others]));
      }
      for (const { missing, variable, problem } of dangling) {
        if (required.has(missing)) continue;
        if (variable) own.set(variable, problem);
        else report.problems.push(problem);
      }
      return own;
    },
  };
}
