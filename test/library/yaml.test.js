import fc from "fast-check";
import { explain, loadSync, toObject } from "unifig";
import { expect, test } from "vitest";

const WORDS = [
  ...[
    "a",
    "b c",
    "1",
    "1.10",
    "-1",
    "-x",
    "true",
    "True",
    "null",
    "~",
    "0x1",
    "a:b",
    "http://h/p?q#f",
    "a#b",
    "é",
    "a\u00a0",
  ],
  ...[
    '"q"',
    '""',
    "'it''s'",
    "''",
    '"a # b"',
    "$x",
    ".5",
    "a, b",
    "a]",
    "a - b",
    "a 'b'",
    "+1",
    "a :b",
    "^a$",
  ],
];
const ODD = [
  "- ",
  "-",
  ":",
  ": ",
  " #c",
  "#c",
  ",",
  "[",
  "]",
  "{",
  "}",
  "\n",
  "\n  ",
  " ",
  "'",
  '"',
  "\\",
  "? ",
  "|",
  "...",
  "\t",
];

const key = fc.constantFrom("a", "b", "c", "d.e", "f-g", "1", "null", '"h i"', '"a"', "__proto__");
const word = fc.constantFrom(...WORDS);
const tail = fc.constantFrom("", "", "", " ", " # note", " #ff0", "\n", "\n# note", "\n      #note", "\n  ");
const { inline, block } = fc.letrec((tie) => ({
  inline: fc.oneof(
    { maxDepth: 2 },
    word,
    word,
    fc.array(tie("inline"), { maxLength: 3 }).map((items) => `[${items.join(", ")}]`),
    fc
      .uniqueArray(fc.tuple(key, tie("inline")), { maxLength: 3, selector: ([name]) => name })
      .map((pairs) => `{ ${pairs.map((pair) => pair.join(": ")).join(",")} }`),
  ),
  block: fc.oneof(
    { maxDepth: 3 },
    fc
      .array(fc.tuple(tie("inline"), tail), { minLength: 1, maxLength: 2 })
      .map((items) => items.map(([item, end]) => `- ${item}${end}`).join("\n")),
    fc
      .uniqueArray(fc.tuple(key, tie("value")), { minLength: 1, maxLength: 3, selector: ([name]) => name })
      .map((pairs) => pairs.map((pair) => pair.join(":")).join("\n")),
  ),
  value: fc.oneof(
    tail,
    fc.tuple(tie("inline"), tail).map(([value, end]) => ` ${value}${end}`),
    fc
      .tuple(tail, fc.constantFrom("", " ", "  ", "  "), tie("block"))
      .map(([end, indent, lines]) => `${end}\n${lines}`.replaceAll("\n", `\n${indent}`)),
  ),
}));

const indented = (lines) => `\n${lines}`.replaceAll("\n", "\n    ");
const manifest = fc
  .tuple(block, inline, tail, fc.array(fc.tuple(fc.nat(), fc.constantFrom(...ODD)), { maxLength: 2 }))
  .map(([lines, value, end, slips]) =>
    slips.reduce(
      (text, [at, slip]) => text.slice(0, at % text.length) + slip + text.slice(at % text.length),
      `config: { providers: local }\nA:\n  value:${indented(lines)}\nB: ${value}${end}\nC:\n  optional: true\n  value:${end}`,
    ),
  );

/** All that a manifest gives: its values with their places, its warnings, or its problems. */
function outcomeOf(text) {
  const warnings = [];
  try {
    const config = loadSync(text, "test", { processEnv: {}, onWarning: (warning) => warnings.push(warning) });
    return { values: toObject(config), explained: explain(config), warnings };
  } catch ({ problems }) {
    return { problems, warnings };
  }
}

test("a plain manifest reads as the YAML library reads it, with the same places", () => {
  let loaded = 0;
  fc.assert(
    fc.property(manifest, (text) => {
      // Only the library reads a text with a tab in it, even in a comment.
      const outcome = outcomeOf(`#\t\n${text}`);
      expect(outcomeOf(`#\n${text}`)).toEqual(outcome);
      if (outcome.values) loaded++;
    }),
    process.env.FUZZ ? { numRuns: 3000 * Number(process.env.FUZZ) } : { numRuns: 3000, seed: 1 },
  );
  expect(loaded).toBeGreaterThan(300);
});
