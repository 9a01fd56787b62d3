import { parse } from "dotenv";
import { own } from "../../src/records.js";
import { needsExpanding } from "./references.js";

/** Whether a shell's `source` and `node --env-file` read a spelling as dotenv does. */
export const isReadAlike = (spelling: string): boolean =>
  /^(?:[\w@%+=:,./-]*|'[^'\r]*'|"[^"$`\\\r]*")$/.test(spelling);

/** What to say of a value whose spelling is not read alike; it follows the value's name. */
export const misreadWarning = (spelling: string): { message: string; hint: string } => ({
  message: `has no quoting that dotenv, a shell and node --env-file all read alike${spelling[0] === "`" ? ", and a shell would run it as a command" : ""}`,
  hint: "Do not source this file; or store the value in base64, with base64: true",
});

/** The ways to write a text that dotenv reads back, even with quotes on the lines that follow; the best first. */
export function spellingsOf(text: string): string[] {
  const bare = /^[\w@%+=:,./-]*$/.test(text) ? [text] : [];
  const escaped = `"${text.replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`;
  const followers = ["", "\n-='#'", '\n-="#"', "\n-=`#`"];
  // Other parsers end a value at a quote inside it, so such a spelling is a late resort.
  const holdsItsQuote = (spelling: string): number => Number(text.includes(spelling.charAt(0)));
  const quoted = [`'${text}'`, escaped, `\`${text}\``].sort((a, b) => holdsItsQuote(a) - holdsItsQuote(b));
  const alike = [...bare, `'${text}'`, `"${text}"`].filter(isReadAlike);
  // A shell drops the quotes inside one bare word, but runs none of it, as it would in backticks.
  const inert = /^[^\s'"`;&|<>()$][^\s`;&|<>()$]*$/.test(text) && /^(?=.*')(?=.*")/.test(text) ? [text] : [];
  return [...alike, ...inert, ...quoted, text].filter((spelling) =>
    followers.every((next) =>
      [true, false].every((fast) => own(parse(`A=${spelling}${next}`, { fast }), "A") === text),
    ),
  );
}

/** The best spelling that reads back the same with `expand` on or off. */
export function portableSpelling(text: string): string | undefined {
  // Single quotes stop expansion only if they are closed where they seem to be.
  return spellingsOf(text).find(
    (spelling) => !needsExpanding(text) || (spelling === `'${text}'` && !text.includes("'")),
  );
}
