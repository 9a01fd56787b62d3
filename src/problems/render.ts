import { type Location, type Problem, printable } from "./problem.js";

const LOCATION_COLUMN = 62;

/** `file:line`, the form that terminals and editors turn into a link. */
export function place(location: Location): string {
  return `${printable(location.file)}:${location.line}`;
}

/** "1 problem", "2 problems". */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString("en-US")} ${noun}${amount === 1 ? "" : "s"}`;
}

/** A headline with its place, then the details and the hint, indented. */
export function renderProblem({ message, location, hint }: Problem): string {
  const [headline = "", ...details] = (hint ? `${message}\n${hint}` : message).split("\n");
  const first = location ? `${`${headline} `.padEnd(LOCATION_COLUMN)} ${place(location)}` : headline;
  return [first, ...details].join("\n  ");
}

/** Every problem under one title, such as `unifig.yml (production)`. */
export function renderProblems(problems: readonly Problem[], title: string, noun = "problem"): string {
  return [`${printable(title)}: ${count(problems.length, noun)}`, ...problems.map(renderProblem)].join(
    "\n\n",
  );
}
