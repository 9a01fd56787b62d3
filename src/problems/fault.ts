import type { Location, ProblemCode } from "./problem.js";

/** An error whose message is known to hold no value, and so may be shown. */
export type Fault = Error & {
  readonly code: ProblemCode;
  readonly hint?: string;
  readonly location?: Location;
};

/** Builds a {@link Fault}; a provider's message continues a sentence that starts with its name. */
export function fault(code: ProblemCode, message: string, hint?: string, location?: Location): Fault {
  return Object.assign(new Error(message), { code, hint, location });
}
