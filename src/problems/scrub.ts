import { MASK } from "./mask.js";

const WORD = /[\w\u00c0-\uffff]/;

// One character for one, so that positions in the folded text hold in the original.
const fold = (text: string): string => text.replaceAll("\u0130", "i").toLowerCase();

/**
 * Masks every word of a message, written by someone else, that shares `run` characters in a row with one
 * of the values; a shorter value is masked where it stands alone. Words in `keep` stay.
 */
export function scrub(message: string, values: readonly string[], run: number, keep: Set<string>): string {
  const text = message.slice(0, 1000);
  const folded = fold(text);
  const starts = new Map<string, number[]>();
  for (let at = 0; at + run <= folded.length; at++) {
    const piece = folded.slice(at, at + run);
    starts.set(piece, [...(starts.get(piece) ?? []), at]);
  }
  const hidden = new Uint8Array(text.length);
  const isWord = (at: number): boolean => WORD.test(text[at] ?? "");
  for (const value of new Set(values.flatMap(spellings))) {
    for (let at = 0; at + run <= value.length; at++) {
      for (const start of starts.get(value.slice(at, at + run)) ?? []) hidden.fill(1, start, start + run);
    }
    // The items of a list or the fields of a document may each be shorter than a run.
    for (const part of [value, ...value.split(/[^\w\u00c0-\uffff]+/)]) {
      if (part === "" || part.length >= run) continue;
      for (let at = folded.indexOf(part); at >= 0; at = folded.indexOf(part, at + 1)) {
        if (!isWord(at - 1) && !isWord(at + part.length)) hidden.fill(1, at, at + part.length);
      }
    }
  }
  return text
    .replace(/[\w\u00c0-\uffff]+|[\s\S]/g, (word, at: number) =>
      !keep.has(word) && hidden.subarray(at, at + word.length).includes(1) ? "\0" : word,
    )
    .replace(/\0+/g, MASK);
}

function spellings(value: string): string[] {
  const quoted = JSON.stringify(value).slice(1, -1);
  const inUrl = new URLSearchParams({ v: value }).toString().slice(2);
  return [value.trim(), quoted, inUrl].map(fold);
}

/** The message of something thrown, unless it comes from a parser that quotes scraps of its input. */
export function thrownMessage(thrown: unknown): string {
  if (typeof thrown === "string") return thrown;
  const { name, message, code } = Object(thrown);
  const quotesInput = /^(?:Syntax|URI|YAML)/.test(String(name)) || code === "ERR_INVALID_URL";
  return quotesInput || typeof message !== "string" ? `it threw ${errorName(thrown)}` : message;
}

/** The class and system code of an error: enough to look for, and never a value. */
export function errorName(thrown: unknown): string {
  const { name, code } = Object(thrown);
  const kind =
    typeof name === "string" && /^[A-Za-z]{0,40}(?:Error|Exception)$/.test(name) ? name : "an error";
  return typeof code === "string" && /^E[A-Z_]{2,40}$/.test(code) ? `${kind} ${code}` : kind;
}
