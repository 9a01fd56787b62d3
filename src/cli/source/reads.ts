import type { Location } from "../../problems/problem.js";
import { GENERATED_HEADER } from "../../project/output.js";
import { bytesOf, filesUnder } from "../../project/walk.js";
import { decode } from "../../text/decode.js";
import { locator } from "../../text/locate.js";
import { shownPath } from "../../text/paths.js";
import { JAVASCRIPT, JS_ENV, LANGUAGES, type Language } from "./languages.js";
import { handsToSchema, schemaKeys } from "./schemas.js";

/** One place where source code reads a variable of the environment. */
export interface EnvRead {
  readonly name: string;
  readonly location: Location;
  /** Whether the code copes with its being unset. */
  readonly guarded: boolean;
  /** What the code uses in its place, if that is a plain literal. */
  readonly fallback?: string;
}

/** A source file that may read the environment, with its comments blanked out. */
export interface SourceFile {
  readonly file: string;
  readonly code: string;
  readonly language: Language;
}

/** The variables that the system, the runtime or the bundler sets, which a manifest need not declare. */
export const AMBIENT =
  /^(?:NODE_ENV|UNIFIG_\w+|CI|HOME|PATH|PWD|USER|SHELL|TERM|TMPDIR|TZ|LANG|NO_COLOR|FORCE_COLOR|npm_\w+|OLDPWD|IFS|E?UID|PPID|RANDOM|SECONDS|LINENO|HOSTNAME|OSTYPE|OPTARG|OPTIND|REPLY|PIPESTATUS|FUNCNAME|BASH\w*|(?:TARGET|BUILD)(?:PLATFORM|OS|ARCH|VARIANT))$/;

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

/** A file's text; the names that are looked for are ASCII, so one with stray bytes can still be searched. */
export function textOfFile(path: string): string {
  const bytes = bytesOf(path);
  try {
    return decode(bytes, path).text;
  } catch {
    return bytes.toString("latin1");
  }
}

/** The files under these paths that the project's own people wrote. */
export const projectFiles = (paths: readonly string[]): string[] => [
  ...new Set(paths.flatMap((path) => [...filesUnder(path, true)])),
];

/** Those of these files that are source code. */
export function sourceFiles(paths: readonly string[]): SourceFile[] {
  return paths.flatMap((path) => {
    const language = LANGUAGES.find(({ files }) => files.test(path));
    const text = language ? textOfFile(path) : "";
    if (!language || text.startsWith(GENERATED_HEADER)) return [];
    const relevant = language.assigns || /env|validationSchema/i.test(text) ? text : "";
    const code = relevant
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
  for (const { 1: list = "", index } of new RegExp(String.raw`=\s*${JS_ENV}\b(?!\s*[.[?])`).test(code)
    ? code.matchAll(pattern)
    : []) {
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

/** The reads of a shell script, a Dockerfile or a Compose file, where `${NAME:-text}` has a fallback. */
function* expanded(
  { code, language }: SourceFile,
  assigns: RegExp,
): Generator<[number, Omit<EnvRead, "location">]> {
  const own = new Set([...code.matchAll(assigns)].map(([, name]) => name));
  for (const { 0: match, 1: name = "", index } of language.reads.flatMap((pattern) => [
    ...code.matchAll(pattern),
  ])) {
    const [, operator, word] =
      /^:?([-=+])([^$}"'\n]*\})?/.exec(code.slice(index + match.length, index + match.length + 300)) ?? [];
    const guarded = match.startsWith("${") && operator !== undefined;
    if (!own.has(name))
      yield [
        index,
        { name, guarded, fallback: guarded && operator !== "+" ? word?.slice(0, -1) : undefined },
      ];
  }
}

/** The places where a file uses the environment in a way that cannot be followed. */
export function opaqueUses({ file, code, language }: SourceFile): Location[] {
  const locate = locator(code, file);
  const uses = language.opaque && code ? [...code.matchAll(language.opaque)] : [];
  const hasSchema = uses.length > 0 && language === JAVASCRIPT && schemaKeys(code).length > 0;
  return uses.flatMap(({ index }) =>
    hasSchema && handsToSchema(code.slice(Math.max(0, index - 80), index)) ? [] : locate(index),
  );
}

/** Every read of the environment in one file, in order. Names that are computed cannot be seen. */
export function envReads(source: SourceFile): EnvRead[] {
  const { file, code, language } = source;
  const found = language.assigns
    ? [...expanded(source, language.assigns)]
    : language.reads.flatMap((pattern) => [...direct(code, pattern)]);
  if (language === JAVASCRIPT) {
    found.push(...destructured(code));
    for (const [offset, name] of schemaKeys(code)) found.push([offset, { name, guarded: false }]);
  }
  const locate = locator(code, file);
  return found.sort(([a], [b]) => a - b).map(([offset, read]) => ({ ...read, location: locate(offset) }));
}
