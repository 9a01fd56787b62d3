import { allSettings, type Manifest } from "../manifest/manifest.js";
import { referencesIn } from "../manifest/template.js";
import { append } from "../records.js";
import type { Entry } from "../resolve/entry.js";
import { sensitiveOf } from "../resolve/sensitive.js";
import { encodingsOf } from "../secrets/encodings.js";
import { matcher } from "../secrets/matcher.js";
import { secrecyOf } from "../secrets/names.js";
import { isTrivial, partsOf, type Sensitive } from "../secrets/parts.js";

/** The least length of a value that is looked for. */
export const SHORTEST = 8;

/** The secret texts of each variable that has any. */
export type Secrets = ReadonlyMap<string, readonly string[]>;

function add(secrets: Map<string, string[]>, name: string, value: Sensitive | undefined): void {
  for (const text of value ? partsOf(value).certain : []) append(secrets, name, text);
}

/** The secrets that a load found. */
export function loadedSecrets(entries: readonly Entry[]): Secrets {
  const secrets = new Map<string, string[]>();
  for (const entry of entries)
    if (entry.variable.secret !== false) add(secrets, entry.variable.name, sensitiveOf(entry));
  return secrets;
}

/** The secrets that are written in the manifest, for any environment; a bundle that includes it ships them all. */
export function writtenSecrets({ variables }: Manifest): Secrets {
  const secrets = new Map<string, string[]>();
  for (const variable of variables) {
    for (const settings of allSettings(variable)) {
      const own = { ...variable, secret: settings.secret ?? variable.secret };
      for (const { data } of [settings.value ?? [], settings.default ?? []].flat()) {
        if (own.secret === false || referencesIn(data).length > 0) continue;
        const texts = typeof data === "object" ? [] : [String(data)];
        add(secrets, variable.name, { secret: secrecyOf(own).masked, texts, value: data });
      }
    }
  }
  return secrets;
}

/** Whether finding a text would mean anything. */
export const isWorthFinding = (text: string): boolean =>
  text.length >= SHORTEST && new Set(text).size > 3 && !isTrivial(text);

// Files are searched as text with one character for each byte, a slice at a time, as a string's length is limited.
const asBytes = (text: string, encoding?: BufferEncoding): string =>
  Buffer.from(text, encoding).toString("latin1");
const SLICE = 2 ** 26;

function linesAt(content: Buffer, offsets: readonly number[]): number[] {
  const lines = new Set<number>();
  let line = 1;
  let end = content.indexOf(10);
  for (const offset of offsets.toSorted((a, b) => a - b)) {
    for (; end >= 0 && end < offset; end = content.indexOf(10, end + 1)) line++;
    lines.add(line);
  }
  return [...lines];
}

/** Makes a function that returns, by variable, the lines of a file on which one of its secrets starts. */
export function searcher(...all: Secrets[]): (content: Buffer) => Map<string, number[]> {
  const patterns = new Map<string, string[]>();
  for (const [name, texts] of all.flatMap((secrets) => [...secrets])) {
    for (const text of texts.filter(isWorthFinding)) {
      const forms = [...encodingsOf(text).map((each) => asBytes(each)), asBytes(text, "utf16le")];
      for (const form of forms) append(patterns, name, form);
    }
  }
  const everything = [...patterns.values()].flat();
  const overlap = everything.reduce((most, { length }) => Math.max(most, length), 0);
  const findAny = matcher(everything);
  return (content) => {
    const offsets = new Map<string, number[]>();
    for (let from = 0; from < content.length; from += SLICE) {
      const text = content.toString("latin1", from, from + SLICE + overlap);
      for (const [start, end] of findAny(text)) {
        const found = text.slice(start, end);
        for (const [name, forms] of patterns) {
          const form = forms.find((each) => found.includes(each));
          if (form) append(offsets, name, from + start + found.indexOf(form));
        }
      }
    }
    return new Map([...offsets].map(([name, each]) => [name, linesAt(content, each)]));
  };
}
