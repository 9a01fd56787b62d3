// Every kind of quoting keeps a text's plain characters, and respells or surrounds the others. So one pattern, with
// each other character in any spelling, finds a secret under all of them, and never matches less than the whole.

const PLAIN_RUN = /[\w.-]+/g;
const SPECIAL = /[^\w.-]/gu;
/** What quoting puts in between: backslashes, quotes, and the escape signs of shells. */
const MARKS = ["\\\\", "'", '"', "`", "\\$", "\\^"];
const ENTITIES: Readonly<Record<string, string>> = {
  "&": "amp",
  "<": "lt",
  ">": "gt",
  '"': "quot",
  "'": "apos",
};
/** What starts an entity: it may have been escaped again, as HTML or by a JSON encoder such as Go's. */
const AMPERSAND = "(?:&|\\\\u0026)(?:amp;)*?";
const OTHER_ENTITY = "(?!amp|lt|gt|quot|apos|nbsp)[A-Za-z]{2,20}";
const SHORT_FORMS: Readonly<Record<string, string>> = {
  " ": "\\+",
  "\t": "\\\\t",
  "\r": "\\\\r",
  // Node's inspect starts a new string after each line.
  "\n": "\\r\\n|\\\\n(?:['\"`] \\+\\n +)?",
};
/** The most that a pattern holds, as an engine refuses one that is too large. */
const MOST_SPECIALS = 400;
const LONGEST = 8192;

const literal = (text: string): string =>
  text.replace(/\W/g, (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, "0")}`);

function byNumber(code: number): string {
  const hex = code.toString(16).replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
  const escaped = `(?:%(?:25)*(?:u|5[Cc]u)?|\\\\[xuU])0*${hex}|\\\\[xu]\\{0*${hex}\\}|\\\\0*${code.toString(8)}`;
  return `(?:${escaped}|${AMPERSAND}#(?:[xX]0*${hex}|0*${code});)`;
}

function spellingsOf(sign: string): string {
  const bytes = Buffer.from(sign);
  const codes = [[...bytes], sign.split("").map((unit) => unit.charCodeAt(0)), [sign.codePointAt(0) ?? 0]];
  const spellings = [
    SHORT_FORMS[sign] ?? [],
    codes.map((each) => each.map(byNumber).join("\\\\*?")),
    `${AMPERSAND}${ENTITIES[sign] ?? OTHER_ENTITY};`,
    literal(sign),
    literal(bytes.toString("latin1")),
  ];
  return `(?:${[...new Set(spellings.flat())].join("|")})`;
}

/** Leaving out the sign that comes next gives a text one way to match, so that a search cannot be slow. */
const marksBefore = (sign: string): string =>
  `(?:${[...MARKS, "%5[Cc]"].filter((mark) => (mark.length > 2 ? "\\" : mark.at(-1)) !== sign).join("|")}){0,99}`;

/** A pattern for each character of a text, with the marks that may follow it. */
function patternsFor(text: string): string[] {
  const isPlain = (sign: string): boolean => /[\w.-]/.test(sign);
  return [...text].map((sign, at, all) => {
    const next = all[at + 1];
    const marks = next === undefined || (isPlain(sign) && isPlain(next)) ? "" : marksBefore(next);
    return (isPlain(sign) ? literal(sign) : spellingsOf(sign)) + marks;
  });
}

/** Matches a text in which something may have been quoted; the double quotes of plain JSON are no sign of that. */
export const QUOTING = /[\\%&'+$^`]|""/;

/** How to find a text however it is quoted. */
export interface Quoted {
  /** Its longest run of plain characters, which stands unchanged in every match. */
  readonly anchor: string;
  /** Where the match starts and ends, if the anchor at this place is part of one. */
  around(text: string, at: number): [start: number, end: number] | undefined;
  /** Where a match starts that the text ends in the middle of, or -1. */
  unfinishedIn(text: string): number;
}

/** The way to find a text under any quoting; nothing for a text that quoting leaves as it is, or a huge one. */
export function quoted(secret: string): Quoted | undefined {
  const specials = secret.length > LONGEST ? 0 : (secret.match(SPECIAL)?.length ?? 0);
  if (specials === 0 || specials > MOST_SPECIALS) return undefined;
  const anchor = (secret.match(PLAIN_RUN) ?? []).reduce((a, b) => (b.length > a.length ? b : a), "");
  // Both are made on first use, which for most secrets never comes.
  let whole: RegExp | undefined;
  let start: RegExp | undefined;
  return {
    anchor,
    around(text, at) {
      if (!whole) {
        const all = patternsFor(secret);
        const head = all.splice(0, [...secret.slice(0, secret.indexOf(anchor))].length);
        whole = new RegExp(`(?<=(${head.join("")}))${all.join("")}`, anchor ? "y" : "g");
      }
      whole.lastIndex = at;
      const match = whole.exec(text);
      return match ? [match.index - (match[1]?.length ?? 0), whole.lastIndex] : undefined;
    },
    unfinishedIn(text) {
      if (!start) {
        const [first, ...rest] = patternsFor(secret).slice(0, -1).slice(0, 256);
        const cut = `${marksBefore("")}(?:[%\\\\][xuU{\\dA-Fa-f]{0,8}|${AMPERSAND}[#\\w]{0,7})?$`;
        start = new RegExp(`${first}${rest.map((each) => `(?:${each}|${cut})`).join("")}${cut}`, "g");
      }
      start.lastIndex = Math.max(0, text.length - 2 * secret.length - 12 * specials);
      return start.exec(text)?.index ?? -1;
    },
  };
}
