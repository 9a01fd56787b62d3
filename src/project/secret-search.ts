import { allSettings, type Manifest } from "../manifest/manifest.js";
import { referencesIn } from "../manifest/template.js";
import { append } from "../records.js";
import type { Entry } from "../resolve/entry.js";
import { sensitiveOf } from "../resolve/sensitive.js";
import { mergeSpans, type Span } from "../secrets/mask.js";
import { asBytes, matcher, needlesOf } from "../secrets/matcher.js";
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

// Files are searched a slice at a time, as a string's length is limited.
const SLICE = 2 ** 26;

function linesAt(content: Buffer, spans: readonly Span[]): number[] {
  const lines = new Set<number>();
  let line = 1;
  let end = content.indexOf(10);
  for (const [offset] of spans) {
    for (; end >= 0 && end < offset; end = content.indexOf(10, end + 1)) line++;
    lines.add(line);
  }
  return [...lines];
}

/** Makes a function that returns, by variable, the lines of a file on which one of its secrets starts. */
export function searcher(...all: Secrets[]): (content: Buffer) => Map<string, number[]> {
  const owners = new Map<string, string[]>();
  for (const [name, texts] of all.flatMap((secrets) => [...secrets]))
    for (const text of texts.filter(isWorthFinding)) append(owners, text, name);
  const needles = [...owners.keys()].flatMap((secret) => [
    ...needlesOf(secret, asBytes),
    { text: asBytes(secret, "utf16le"), secret },
  ]);
  // No quoting makes a character more than this many times as long.
  const overlap = 16 * needles.reduce((most, { text }) => Math.max(most, text.length), 0);
  const find = matcher(needles);
  return (content) => {
    const spans = new Map<string, Span[]>();
    for (let from = 0; from < content.length; from += SLICE)
      for (const [start, end, secret] of find(content.toString("latin1", from, from + SLICE + overlap)))
        for (const name of owners.get(secret) ?? []) append(spans, name, [from + start, from + end]);
    const found = [...spans].map(([name, each]) => [name, mergeSpans(each)] as const);
    found.sort(([, [a]], [, [b]]) => (a?.[0] ?? 0) - (b?.[0] ?? 0));
    return new Map(found.map(([name, each]) => [name, linesAt(content, each)]));
  };
}
