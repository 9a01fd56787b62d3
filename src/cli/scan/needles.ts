import { soundsSecret } from "../../manifest/names.js";
import { urlPasswords } from "../../problems/mask.js";
import { unicodeEscape } from "../../problems/problem.js";
import type { Entry } from "../../resolve/session.js";
import { tryJson } from "../../types/json.js";

/** The least length of a value that is looked for. */
export const SHORTEST = 8;

const COMMON =
  /^(?:password|passw0rd|changeme|change-me|localhost|undefined|development|production|postgres|127\.0\.0\.1|12345678\d*)$/i;

/** Whether finding this text would say nothing, as it turns up by chance. */
const isTrivial = (text: string): boolean =>
  text.length < SHORTEST || new Set(text).size < 4 || COMMON.test(text);

/** The strings under secret-sounding keys of a document, such as a service account's private_key. */
function secretFields(document: unknown, depth = 0): string[] {
  if (typeof document !== "object" || document === null || depth > 8) return [];
  return Object.entries(document).flatMap(([key, value]) =>
    typeof value === "string" && soundsSecret(key) ? value : secretFields(value, depth + 1),
  );
}

/** The ways that a build may have written a text down. */
function spellings(text: string): Buffer[] {
  const bytes = Buffer.from(text);
  const json = JSON.stringify(text).slice(1, -1);
  const ascii = json.replace(/[^ -~]/g, unicodeEscape);
  // Inside a longer base64 text the value starts at any of three offsets, and its edges mix with their neighbours.
  const base64 = [0, 1, 2].map((skip) =>
    bytes.subarray(skip, bytes.length - ((bytes.length - skip) % 3)).toString("base64"),
  );
  const texts = [
    text,
    json,
    ascii,
    json.replaceAll('\\"', '"').replaceAll("'", "\\'"),
    text.replaceAll("\n", "\r\n"),
    encodeURIComponent(bytes.toString()),
    ...base64.filter((each) => each.length >= SHORTEST),
  ];
  return [...[...new Set(texts)].map((each) => Buffer.from(each)), Buffer.from(text, "utf16le")];
}

/** The bytes to look for, by variable; a secret that is too short or trivial has none. */
export function needlesFor(entries: readonly Entry[]): Map<string, Buffer[]> {
  const needles = new Map<string, Buffer[]>();
  for (const { variable, converted, secret } of entries) {
    if (!converted || variable.secret === false) continue;
    const { text, envText, value } = converted;
    const items = Array.isArray(value) && variable.type === "list" ? value.map(String) : [];
    const texts = [
      ...(secret ? [text, envText, ...items, ...secretFields(tryJson(text))] : []),
      ...urlPasswords(text),
    ];
    const worthwhile = [...new Set(texts.map((each) => each.trim()))].filter((each) => !isTrivial(each));
    if (texts.length > 0) needles.set(variable.name, worthwhile.flatMap(spellings));
  }
  return needles;
}

/** The lines of `content` on which any of the needles starts. */
export function linesHolding(content: Buffer, needles: readonly Buffer[]): number[] {
  const offsets: number[] = [];
  for (const needle of needles) {
    for (let at = content.indexOf(needle); at >= 0; at = content.indexOf(needle, at + needle.length))
      offsets.push(at);
  }
  const lines = new Set<number>();
  let line = 1;
  let end = offsets.length > 0 ? content.indexOf(10) : -1;
  for (const offset of offsets.sort((a, b) => a - b)) {
    for (; end >= 0 && end < offset; end = content.indexOf(10, end + 1)) line++;
    lines.add(line);
  }
  return [...lines];
}
