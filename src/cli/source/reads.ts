import type { Location } from "../../problems/problem.js";
import { decode } from "../../text/decode.js";
import { locator } from "../../text/locate.js";
import { shownPath } from "../../text/paths.js";
import { HEADER } from "../commands/generate/module.js";
import { bytesOf, filesUnder } from "./files.js";
import { JAVASCRIPT, JS_ENV, LANGUAGES, type Language } from "./languages.js";

/** One place where source code reads a variable of the environment. */
export interface EnvRead {
  readonly name: string;
  readonly location: Location;
  /** Whether the code copes with its being unset. */
  readonly guarded: boolean;
  /** What the code uses in its place, if that is a plain literal. */
  readonly fallback?: string;
}

/** A source file, with its comments blanked out. */
export interface SourceFile {
  readonly file: string;
  readonly code: string;
  readonly language: Language;
}

/** The variables that the system, the runtime or the bundler sets, which a manifest need not declare. */
export const AMBIENT =
  /^(?:NODE_ENV|UNIFIG_\w+|CI|HOME|PATH|PWD|USER|SHELL|TERM|TMPDIR|TZ|LANG|NO_COLOR|FORCE_COLOR|npm_\w+)$/;

const VITE_OWN = /^import\.meta\.env\??\.(?:MODE|DEV|PROD|SSR|BASE_URL)$/;
const FALLBACK = /^\s*(?:(?:,\s*10\s*)?\)\s*)*(?:\|\||\?\?|or\b|\{)/;
const TESTED_AFTER = /^\s*(?:[!=]==?|&&|\?|\.(?:nil|present|blank)\?)/;
const TESTED_BEFORE = /(?:\b(?:if|unless|typeof)\s*\(?|!!|Boolean\(|[!=]==?)\s*(?:os\.)?$/;
const LITERAL =
  /^\s*(?:default\s*=\s*)?(?:"([^"\\\n]*)"|'([^'\\\n]*)'|(-?\d+(?:\.\d+)?|true|false))\s*(?:[,;)}\n]|$)/;

function literalAt(code: string): string | undefined {
  const [, double, single, bare] = LITERAL.exec(code) ?? [];
  return double ?? single ?? bare;
}

/** The source files under these paths. */
export function sourceFiles(paths: readonly string[]): SourceFile[] {
  return [...new Set(paths.flatMap((path) => [...filesUnder(path, true)]))].flatMap((path) => {
    const language = LANGUAGES.find(({ files }) => files.test(path));
    if (!language) return [];
    const bytes = bytesOf(path);
    let text: string;
    try {
      text = decode(bytes, path).text;
    } catch {
      // The names that are looked for are ASCII, so a file with stray bytes can still be searched.
      text = bytes.toString("latin1");
    }
    if (text.startsWith(HEADER)) return [];
    const code = text
      .replace(/\r\n?/g, "\n")
      .replace(language.comments, (match, comment) => (comment ? match.replace(/./g, " ") : match));
    return [{ file: shownPath(process.cwd(), path), code, language }];
  });
}

function* destructured(code: string): Generator<[number, Omit<EnvRead, "location">]> {
  const pattern = new RegExp(
    String.raw`\{((?:[^{}]|\{[^{}]*\})*)\}\s*(?::[^=;{}]+)?=\s*${JS_ENV}\b(?!\s*[.[?])`,
    "g",
  );
  for (const { 1: list = "", index } of code.includes(".env") ? code.matchAll(pattern) : []) {
    for (const member of list.matchAll(/(?:"[^"]*"|'[^']*'|`[^`]*`|\([^()]*\)|\[[^[\]]*\]|[^,])+/g)) {
      const [, lead = "", name, rest] =
        /^(\s*["']?)([A-Za-z_][\w.-]*)["']?\s*(?::\s*[\w$]+\s*)?(?:=([\s\S]*))?$/.exec(member[0]) ?? [];
      if (name)
        yield [
          index + 1 + member.index + lead.length,
          { name, guarded: rest !== undefined, fallback: rest && literalAt(rest) },
        ];
    }
  }
}

function* direct(code: string, pattern: RegExp): Generator<[number, Omit<EnvRead, "location">]> {
  for (const { 0: match, 1: name = "", index } of code.matchAll(pattern)) {
    const after = code.slice(index + match.length, index + match.length + 300);
    const before = code.slice(Math.max(0, index - 30), index);
    if (/^\s*=(?![=>~])/.test(after) || /delete\s+$/.test(before) || VITE_OWN.test(match)) continue;
    // A call that is still open has a second argument, which is its fallback.
    const lead = (/\([^)]*$/.test(match) ? /^,/ : FALLBACK).exec(after)?.[0];
    const tested = TESTED_AFTER.test(after) || TESTED_BEFORE.test(before) || /LookupEnv|key\?/.test(match);
    yield [
      index,
      { name, guarded: lead !== undefined || tested, fallback: lead && literalAt(after.slice(lead.length)) },
    ];
  }
}

/** Every read of the environment in one file, in order. Names that are computed cannot be seen. */
export function envReads({ file, code, language }: SourceFile): EnvRead[] {
  const found = [
    ...language.reads.flatMap((pattern) => [...direct(code, pattern)]),
    ...(language === JAVASCRIPT ? destructured(code) : []),
  ];
  const locate = locator(code, file);
  return found.sort(([a], [b]) => a - b).map(([offset, read]) => ({ ...read, location: locate(offset) }));
}
