import { propertiesOf } from "../records.js";
import { MASK } from "./mask.js";

const LETTERS = /[a-z\d\u00c0-\uffff]+/g;

// One character for one, so that positions in the folded text hold in the original.
const fold = (text: string): string => text.replaceAll("\u0130", "i").toLowerCase();

/**
 * Makes a cleaner of messages that someone else wrote. It masks each word that shares `run` characters in a
 * row with one of the values, and each shorter piece of a value that stands alone. Words in `keep` stay.
 */
export function scrubber(
  values: readonly string[],
  run = 4,
  keep = new Set<string>(),
): (message: string) => string {
  const folded = [...new Set(values.flatMap(spellings))];
  const haystack = folded.join("\0");
  const pieces = new Set(haystack.match(LETTERS)?.filter((piece) => piece.length < run));
  const symbols = folded.filter((value) => value !== "" && value.length < run && !pieces.has(value));
  return (message) => {
    const text = message.slice(0, 1000);
    const lower = fold(text);
    const hidden = new Uint8Array(text.length);
    for (let at = 0; at + run <= lower.length; at++) {
      if (haystack.includes(lower.slice(at, at + run))) hidden.fill(1, at, at + run);
    }
    for (const { 0: piece, index } of lower.matchAll(LETTERS)) if (pieces.has(piece)) hidden[index] = 1;
    for (const value of symbols) {
      for (let at = lower.indexOf(value); at >= 0; at = lower.indexOf(value, at + 1))
        hidden.fill(1, at, at + value.length);
    }
    return text
      .replace(/[\w\u00c0-\uffff]+|[\s\S]/g, (word, at: number) =>
        !keep.has(word) && hidden.subarray(at, at + word.length).includes(1) ? "\0" : word,
      )
      .replace(/\0+/g, MASK);
  };
}

function spellings(value: string): string[] {
  const quoted = JSON.stringify(value).slice(1, -1);
  const inUrl = new URLSearchParams({ v: value }).toString().slice(2);
  return [value.trim(), quoted, inUrl].map(fold);
}

/** The message of something thrown, unless it comes from a parser that quotes scraps of its input. */
export function thrownMessage(thrown: unknown): string {
  if (typeof thrown === "string") return thrown;
  const { name, message, code } = propertiesOf(thrown);
  const quotesInput = /^(?:Syntax|URI|YAML)/.test(String(name)) || code === "ERR_INVALID_URL";
  return quotesInput || typeof message !== "string" ? `it threw ${errorName(thrown)}` : message;
}

/** The class and system code of an error: enough to look for, and never a value. */
export function errorName(thrown: unknown): string {
  const { name, code } = propertiesOf(thrown);
  const kind =
    typeof name === "string" && /^[A-Za-z]{0,40}(?:Error|Exception)$/.test(name) ? name : "an error";
  return typeof code === "string" && /^E[A-Z_]{2,40}$/.test(code) ? `${kind} ${code}` : kind;
}
