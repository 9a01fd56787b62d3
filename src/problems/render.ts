import { append } from "../records.js";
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

/** Names with commas between them; past `most`, the others are counted. */
export function listOf(names: readonly string[], most: number): string {
  const rest = names.length > most ? ` and ${count(names.length - most, "other")}` : "";
  return names.slice(0, most).join(", ") + rest;
}

/** A text as one word of a shell line. */
export const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The same, with quotes only where it needs them. */
export const shellWord = (text: string): string => (/^[\w@%+=:,./-]+$/.test(text) ? text : shellQuoted(text));

/** A headline with its place, then the details and the hint, indented. */
export function renderProblem({ message, location, hint }: Problem): string {
  const [headline = "", ...details] = (hint ? `${message}\n${hint}` : message).split("\n");
  const first = location ? `${`${headline} `.padEnd(LOCATION_COLUMN)} ${place(location)}` : headline;
  return [first, ...details].join("\n  ");
}

/** From this many on, missing variables with the same story are told once, and a report ends with its count. */
const MANY = 6;

function wrapped(names: readonly string[]): string[] {
  return names.join(", ").match(/\S.{0,75}(?=\s|$)|\S+/g) ?? [];
}

/** What a missing variable's problem says of its look-ups, with NAME for its name. */
function storyOf({ code, message, variable }: Problem): string | undefined {
  if (code !== "missing_required" || !variable) return undefined;
  const name = new RegExp(`${variable.replaceAll(".", "\\.")}(?= is | was | has )`, "g");
  return message.replace(name, "NAME");
}

function renderGroup(story: string, group: readonly Problem[]): string {
  const [headline = "", ...tried] = story.split("\n");
  const plural = headline
    .replace("NAME is", `${count(group.length, "variable")} are`)
    .replace(" has ", " have ");
  return [plural, ...wrapped(group.map(({ variable = "" }) => variable)), "For each NAME:", ...tried].join(
    "\n  ",
  );
}

/** Every problem under one title, such as `unifig.yml (production)`. */
export function renderProblems(problems: readonly Problem[], title: string, noun = "problem"): string {
  const groups = new Map<unknown, Problem[]>();
  for (const each of problems) append(groups, storyOf(each) ?? each, each);
  const blocks = problems.flatMap((each) => {
    const story = storyOf(each);
    const group = groups.get(story) ?? [];
    if (!story || group.length < MANY) return renderProblem(each);
    return group[0] === each ? renderGroup(story, group) : [];
  });
  const total = count(problems.length, noun);
  const next = problems.some(storyOf)
    ? "Set the missing ones, or mark them optional; the explain command shows one in full"
    : "Fix the first, and run again";
  const ending = problems.length >= MANY && noun === "problem" ? [`${total}. ${next}.`] : [];
  return [`${printable(title)}: ${total}`, ...blocks, ...ending].join("\n\n");
}
