import { parse } from "dotenv";
import { own } from "../../src/records.js";
import { needsExpanding } from "./references.js";

/** The ways to write a text that dotenv reads back, even with quotes on the lines that follow; the best first. */
export function spellingsOf(text: string): string[] {
  const bare = /^[\w@%+=:,./-]*$/.test(text) ? [text] : [];
  const escaped = `"${text.replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`;
  const followers = ["", "\n-='#'", '\n-="#"', "\n-=`#`"];
  // Other parsers end a value at a quote inside it, so such a spelling is a late resort.
  const holdsItsQuote = (spelling: string): number => Number(text.includes(spelling.charAt(0)));
  const quoted = [`'${text}'`, escaped, `\`${text}\``].sort((a, b) => holdsItsQuote(a) - holdsItsQuote(b));
  return [...bare, ...quoted, text].filter((spelling) =>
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
