import { Composer, type CST, type ErrorCode, Lexer, type ParsedNode, Parser } from "yaml";
import { LIMITS } from "../limits.js";
import { type Location, type Problem, problem } from "../problems/problem.js";
import { tooDeep } from "./tree.js";

/** How much of each limit a manifest and its includes have used. */
export interface Spent {
  characters: number;
  tokens: number;
  aliasNodes: number;
  aliasText: number;
}

/** A text to parse, and where its problems go. */
export interface Source {
  readonly text: string;
  readonly file: string;
  readonly spent: Spent;
  locate(offset: number): Location;
}

const QUOTE = "If the value is meant as text, put it in quotes";
const INDENT = "Line up the keys of one mapping, and quote any value that holds a colon and a space";

// The parser's own messages quote the file, so each is said again here.
const CAUSES: Partial<Record<ErrorCode, readonly [string, string]>> = {
  TAB_AS_INDENT: ["a tab is used to indent", "Indent with spaces"],
  BAD_INDENT: ["the indentation is uneven, or a bracket is not closed", INDENT],
  BLOCK_AS_IMPLICIT_KEY: ["a key stands where a value should end", INDENT],
  MULTILINE_IMPLICIT_KEY: ["a key has no colon after it", "Write each line as NAME: value"],
  BLOCK_IN_FLOW: ["an indented block stands inside brackets", "Close the brackets first"],
  MISSING_CHAR: [
    "a closing quote, a bracket, a comma or a colon is missing",
    "Check this line and the one before",
  ],
  BAD_DQ_ESCAPE: [
    "a backslash in double quotes starts no escape",
    "Use single quotes, or double the backslash",
  ],
  BAD_SCALAR_START: ["a value starts with a character that YAML reserves", QUOTE],
  TAG_RESOLVE_FAILED: ["a value starts with !, which marks a tag", QUOTE],
};

/** What the start of a refused line shows to be wrong, whatever the parser makes of it. */
const SLIPS: readonly (readonly [RegExp, string, string])[] = [
  [/^ *[\w.-]+ ?=/, "a line has = for a colon", "Write NAME: value"],
  [/^ *[\w.-]+:\u00a0/, "a no-break space follows a colon", "Type an ordinary space there"],
  [/^```/, "it has a Markdown code fence", "Remove the lines that start with ```"],
];

/** A `yaml_syntax` problem. */
export function syntaxProblem(source: Source, offset: number, cause: string, hint = QUOTE): Problem {
  return problem("yaml_syntax", `${source.file} is not valid YAML: ${cause}`, {
    location: source.locate(offset),
    hint,
  });
}

/** Parses token by token, so that a limit stops the work before it has been done. */
function tokenize({ text, file, spent, locate }: Source): CST.Token[] | Problem {
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    // Spaces, and the lexer's marker before a plain value, come with a token that is counted.
    if (lexeme[0] !== " " && lexeme !== "\x1f" && ++spent.tokens > LIMITS.tokens) {
      const message = `${file} passes the limit of ${LIMITS.tokens} keys, values, lines and punctuation marks`;
      return problem("limit_exceeded", message, { location: locate(parser.offset) });
    }
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (parser.stack.length > LIMITS.nesting + 2) return tooDeep(file, locate(parser.offset));
    if (tokens.at(-1)?.type === "error") break;
  }
  return [...tokens, ...parser.end()];
}

/** The one document in a text, with every scalar still text. Only the first error counts: the rest follow. */
export function parseSyntax(source: Source): { root: ParsedNode | null } | Problem {
  const { text, file, spent } = source;
  if (spent.characters > LIMITS.fileSize) {
    return problem(
      "limit_exceeded",
      `${file} puts the manifest past the limit of ${LIMITS.fileSize / 2 ** 20} MiB`,
    );
  }
  const control = text.search(/[\x00-\x08\x0b\x0c\x0e-\x1a\x1c-\x1f]/);
  if (control >= 0) return syntaxProblem(source, control, "it holds a control character", "Remove it");
  const tokens = tokenize(source);
  if (!Array.isArray(tokens)) return tokens;

  // The library's own check for repeated keys is quadratic; parse.ts does it instead.
  const composer = new Composer({
    schema: "failsafe",
    uniqueKeys: false,
    resolveKnownTags: false,
    merge: false,
  });
  let root: ParsedNode | null = null;
  for (const { errors, contents, range } of composer.compose(tokens, true, text.length)) {
    const [error] = errors;
    if (error) {
      const [cause, hint] = CAUSES[error.code] ?? [
        "something stands here that cannot follow what came before",
      ];
      const line = text.slice(text.lastIndexOf("\n", error.pos[0]) + 1);
      const slip = SLIPS.find(([pattern]) => pattern.test(line));
      if (slip) return syntaxProblem(source, error.pos[0], slip[1], slip[2]);
      const unclosed = /^Missing closing ['"]quote/.test(error.message)
        ? openingQuote(text, error)
        : undefined;
      if (unclosed === undefined) return syntaxProblem(source, error.pos[0], cause, hint);
      return syntaxProblem(source, unclosed, "a quote is never closed", "Close it");
    }
    if (!contents || contents.range[0] === contents.range[1]) continue;
    if (root)
      return syntaxProblem(
        source,
        range[0],
        "it holds several documents",
        "Keep one, and use envs or another file",
      );
    root = contents;
  }
  return { root };
}

function openingQuote(text: string, error: { message: string; pos: [number, number] }): number | undefined {
  const offset = text.lastIndexOf(error.message.includes('"') ? '"' : "'", error.pos[0]);
  return offset < 0 ? undefined : offset;
}
