import { type Location, own } from "../../src/provider.js";
import type { Assignment, DotenvFile } from "./dotenv-lines.js";

/** A way in which dotenv's reading of a key is probably not what was meant; the message follows its name. */
export interface Doubt {
  readonly message: string;
  readonly hint: string;
  readonly location?: Location;
}

// It starts as a path does, or has a backslash that is none of the escapes which people mean.
const WINDOWS_PATH = /^"(?:[A-Za-z]:|\.{1,2}|\\|%\w+%|~)\\|(?<!\\)\\(?:r(?!\\n)|[^nrtu"\\$'/])/;

function misreading(
  { raw, quote }: Assignment,
  value: string,
  asked: ReadonlySet<string>,
): [string, string] | undefined {
  if (quote) {
    if (quote === '"' && /\\[nr]/.test(raw) && WINDOWS_PATH.test(raw)) {
      return [
        "looks like a Windows path, but \\n and \\r in double quotes become line breaks",
        "Use single quotes",
      ];
    }
    const inner = raw.includes("\n") ? [...raw.matchAll(/\n[ \t]*(?:export )?([\w.-]+) ?=/g)] : [];
    const swallows = inner.some(([, key = ""]) => asked.has(key) || /^[A-Z][A-Z\d]*_[A-Z\d_]+$/.test(key));
    return swallows
      ? ["has a quote that is not closed on its line, and takes in later keys", "Close the quote"]
      : undefined;
  }
  const text = raw.trim();
  if (/^['"`]/.test(text) && !text.includes(text.charAt(0), 1)) {
    return ["has a quote that is never closed, so the quote is part of its value", "Close the quote"];
  }
  if (/^(?:[^#]*[^\s#])?#/.test(raw)) {
    return [
      `is ${value === "" ? "emptied" : "cut short"} by a #, which starts a comment`,
      "Put the value in quotes, or a space before the comment",
    ];
  }
  if (/^['"`]/.test(value) && value.includes(value.charAt(0), 1))
    return ["has text after its closing quote, so the quotes are part of its value", "Take that text out"];
  if (/^[“”„‘’«]|[“”‘»]$/.test(value) && /^["'“”„‘’«]/.test(value)) {
    return ["is in curly quotes, which are part of its value", "Use straight quotes"];
  }
  return text === "" && value !== ""
    ? ["has nothing on its line, and takes the next line as its value", "Write NAME= for a blank"]
    : undefined;
}

const spellings = new WeakMap<DotenvFile, Map<string, string>>();

/** A file's keys by their upper case, worked out only if some key is missing from it. */
function spellingsIn(file: DotenvFile): Map<string, string> {
  const known =
    spellings.get(file) ?? new Map([...file.assignments.keys()].map((key) => [key.toUpperCase(), key]));
  spellings.set(file, known);
  return known;
}

/** The doubts about one key in one file; `asked` holds every key that is being looked for. */
export function doubtsAbout(key: string, file: DotenvFile, asked: ReadonlySet<string>): Doubt[] {
  const doubts: Doubt[] = [];
  const last = file.assignments.get(key);
  const value = own(file.values, key);
  const stray = file.strays.get(key) ?? (value === undefined ? last?.location : undefined);
  if (stray)
    doubts.push({
      message: "is named on a line that does not set it",
      hint: `Write it as ${key}=value`,
      location: stray,
    });
  if (last && value !== undefined) {
    const { location } = last;
    const [message, hint = ""] = misreading(last, value, asked) ?? [];
    if (message) doubts.push({ message, hint, location });
    const earlier = last.earlier?.location.line;
    if (earlier)
      doubts.push({
        message: `is repeated, and the last one wins over line ${earlier}`,
        hint: "Keep one",
        location,
      });
    return doubts;
  }
  const swallowed = file.swallowed.get(key);
  if (swallowed) {
    doubts.push({
      message: `lies inside the quotes of ${swallowed.by}, so it is not set`,
      hint: "Close that quote",
      location: swallowed.location,
    });
  }
  const spelling = spellingsIn(file).get(key.toUpperCase());
  if (spelling && !asked.has(spelling)) {
    const location = file.assignments.get(spelling)?.location;
    doubts.push({
      message: `is not set by ${spelling}, which differs in letter case`,
      hint: `Spell it ${key}`,
      location,
    });
  }
  return doubts;
}

/** Whether a value holds `${NAME}` for a key of its own file, as files written for dotenv-expand do. */
export function refersToKey(key: string, { values, assignments }: DotenvFile): boolean {
  const names = [...(own(values, key) ?? "").matchAll(/\$\{(\w+)/g)];
  return assignments.get(key)?.quote !== "'" && names.some(([, name = ""]) => assignments.has(name));
}
