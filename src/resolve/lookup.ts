import type { Planned } from "../manifest/plan.js";
import type { Location } from "../problems/problem.js";
import type { Typing } from "../types/convert.js";
import type { answerReader } from "./answers.js";
import type { Evaluator } from "./evaluate.js";
import type { LookupKey } from "./keys.js";
import type { ProblemCollector } from "./problem-collector.js";
import type { Attempt, ProviderInstance, Session } from "./session.js";

/** What the look-ups of one load share. */
export interface ResolveContext {
  readonly session: Session;
  readonly evaluator: Evaluator;
  readonly collector: ProblemCollector;
  readonly readAnswer: ReturnType<typeof answerReader>;
}

/** How far the search for one variable has come. Plain state, since closures for each variable are slow to start. */
export interface Lookup {
  readonly variable: Planned;
  readonly typing: Typing;
  readonly context: ResolveContext;
  readonly attempts: Attempt[];
  /** How many providers of its chain have been reached. */
  reached: number;
  /** Whether a provider that might have had it was skipped. */
  offline: boolean;
  /** Where the text that is being worked on was written. */
  at: Location | undefined;
  /** The provider whose options are being expanded. */
  configuring: ProviderInstance | undefined;
}

/** A value before it has its type. */
export interface Found {
  readonly raw: unknown;
  readonly secret?: boolean;
  readonly remote?: boolean;
  readonly fromCode?: boolean;
  readonly dir?: string;
}

/** Thrown to end a look-up whose problem has been reported. */
export class Stopped {}

/** Notes what came of asking one provider for one key. */
export function recordAttempt(
  lookup: Lookup,
  provider: string,
  key: Pick<LookupKey, "shown" | "field">,
  outcome: Attempt["outcome"],
  note: string,
  location?: Location,
): void {
  const attempt: { -readonly [K in keyof Attempt]: Attempt[K] } = { provider, key: key.shown, outcome, note };
  if (key.field) attempt.field = key.field;
  if (location) attempt.location = location;
  lookup.attempts.push(attempt);
  lookup.context.session.onTrace?.({ variable: lookup.variable.name, ...attempt });
}
