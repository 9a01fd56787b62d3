import type { Planned } from "../manifest/plan.js";
import type { Fault } from "../problems/fault.js";
import { type Location, type Problem, problem } from "../problems/problem.js";
import { count } from "../problems/render.js";
import { append } from "../records.js";
import type { Refusal } from "../types/type.js";
import type { LookupKey } from "./keys.js";
import { describe, refusalProblem } from "./messages.js";
import type { ResolvedOptions } from "./options.js";
import type { Attempt, Entry, ProviderInstance, Session } from "./session.js";

/** Gathers what goes wrong during the walks, so that one cause ends up as one problem. */
export interface ProblemCollector {
  /** ` (eu-west-1)`, or nothing. */
  placeOf(instance: ProviderInstance, configured: ResolvedOptions): string;
  /** Notes a provider's failure, and says whether it ends the walk. */
  fault(
    variable: Planned,
    instance: ProviderInstance,
    configured: ResolvedOptions,
    key: LookupKey,
    fault: Fault,
  ): boolean;
  refused(
    variable: Planned,
    refusal: Refusal,
    last: Attempt | undefined,
    at: Location | undefined,
    text: string | undefined,
  ): void;
  /** Notes that a value, or the options of `instance`, refer to a variable that has no value. */
  unavailable(
    variable: Planned,
    missing: Entry,
    instance: ProviderInstance | undefined,
    at: Location | undefined,
  ): void;
  /** Reports the providers' failures, and returns each variable's own problem; `required` ones have theirs. */
  close(required: ReadonlySet<string>): ReadonlyMap<string, Problem>;
}

interface FailedLookup {
  readonly variable: Planned;
  readonly instance: ProviderInstance;
  readonly place: string;
  readonly key: LookupKey;
  readonly fault: Fault;
  readonly fatal: boolean;
}

const MOST_LISTED = 8;

// These are mistakes in the program or its set-up, not outages, so `onError` does not forgive them.
const ALWAYS_FATAL = ["needs_async", "missing_sdk", "invalid_manifest"];

function faultProblem([first, ...others]: readonly [FailedLookup, ...FailedLookup[]]): Problem {
  const { instance, fault, place, fatal } = first;
  const lines = [first, ...others].map(({ variable: { name }, key }) =>
    key.shown === name ? name : `${name} (${key.shown})`,
  );
  const rest = lines.length > MOST_LISTED ? ` and ${count(lines.length - MOST_LISTED, "other")}` : "";
  const alone = others.every(({ variable }) => variable === first.variable);
  return problem(
    fault.code,
    [
      `${instance.name}${instance.provider.remote ? place : ""}: ${fault.message}`,
      `asked for ${lines.slice(0, MOST_LISTED).join(", ")}${rest}`,
      !fatal && "onError is continue, so the chain moved on",
    ],
    {
      provider: instance.name,
      variable: alone ? first.variable.name : undefined,
      location: fault.location ?? (alone ? first.variable.at : undefined),
      hint: fault.hint,
    },
  );
}

/** The collector of one load. */
export function problemCollector({ plan, report, typingOf }: Session): ProblemCollector {
  const places = new Map<ProviderInstance, string>();
  const failedLookups = new Map<string, FailedLookup[]>();
  const reported = new Set<Refusal>();
  const own = new Map<string, Problem>();
  const dangling: { missing: string; variable?: string; problem: Problem }[] = [];

  function placeOf(instance: ProviderInstance, { shown }: ResolvedOptions): string {
    let place = places.get(instance);
    if (place === undefined) {
      const words = instance.provider.traits?.place?.(shown, plan.env);
      place = words ? ` (${words})` : "";
      places.set(instance, place);
    }
    return place;
  }

  return {
    placeOf,
    fault(variable, instance, configured, key, fault) {
      const fatal = configured.options.onError !== "continue" || ALWAYS_FATAL.includes(fault.code);
      const cause = JSON.stringify([instance.name, fault.code, fault.message, fault.location]);
      append(failedLookups, cause, {
        variable,
        instance,
        place: placeOf(instance, configured),
        key,
        fault,
        fatal,
      });
      return fatal;
    },
    refused(variable, refusal, last, at, text) {
      // Once the references of a load have passed their limit, every later one meets that same refusal.
      if (reported.has(refusal)) return;
      reported.add(refusal);
      own.set(variable.name, refusalProblem(variable, typingOf(variable), refusal, last, at, text));
    },
    unavailable(variable, { state, variable: { name: missing } }, instance, at) {
      if (state === "failed") return;
      const given =
        instance &&
        Object.values(instance.given).find(({ data }) => JSON.stringify(data).includes(`\${${missing}`));
      const subject = instance ? `options.${instance.name}` : variable.name;
      const hint = [
        `Give ${missing} a value${instance ? " from a provider that is not remote" : ""}, or write \${${missing}:-fallback}`,
        ...(instance ? [] : describe(variable)),
      ];
      const about = instance
        ? { provider: instance.name, location: given?.at }
        : { variable: variable.name, location: at };
      const found = problem("invalid_reference", `${subject} refers to ${missing}, which has no value`, {
        ...about,
        hint,
      });
      dangling.push({ missing, variable: about.variable, problem: found });
    },
    close(required) {
      for (const [first, ...others] of failedLookups.values()) {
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
