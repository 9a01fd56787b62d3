import { type Lines, type Problem, type ProblemCode, problem } from "./problem.js";
import { renderProblems } from "./render.js";

// Each entry point and module format has its own copy of the class; they share this mark.
const MARK = Symbol.for("unifig.error");

/** The one error that loading throws: its message lists every problem, and `problems` holds them as data. */
export class UnifigError extends Error {
  declare readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[], title = "unifig") {
    super(renderProblems(problems, title));
    // Not enumerable, or an uncaught error would print every problem twice.
    Object.defineProperties(this, { problems: { value: problems }, [MARK]: { value: true } });
  }

  static {
    // A bundler may rename the class, and Node prints that name.
    Object.defineProperty(UnifigError, "name", { value: "UnifigError" });
  }

  override get name(): string {
    return "UnifigError";
  }

  /** Keeps the problems when a logger serialises the error. */
  toJSON(): { name: string; message: string; problems: readonly Problem[] } {
    return { name: this.name, message: this.message, problems: this.problems };
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === "object" && value !== null && MARK in value;
  }
}

/** An error that holds one problem. */
export function failure(code: ProblemCode, message: string, hint?: Lines, variable?: string): UnifigError {
  return new UnifigError([problem(code, message, { hint, variable })]);
}
