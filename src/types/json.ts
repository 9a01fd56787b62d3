import { LIMITS } from "../limits.js";
import { losesDigits } from "./numbers.js";
import { Refusal, type Type } from "./type.js";

/** Any value that a JSON document can hold. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

// Only ever run over text that JSON.parse has accepted.
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]|[^\s"[\]{},:]+/g;

/** The document's value, or `undefined`; JSON.parse's own error quotes the text, so it goes no further. */
export function tryJson(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * The members of a JSON object or array, by key or index. A string gives its content, null gives nothing,
 * and anything else gives its own text, so that numbers keep their digits.
 */
export function members(text: string): Map<string, string | null> | undefined {
  const document = tryJson(text);
  if (typeof document !== "object" || document === null) return undefined;
  const found = new Map<string, string | null>();
  let depth = 0;
  let start = 0;
  let key: string | undefined;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (depth === 1 && token.length === 1 && ",:]}".includes(token)) {
      const piece = text.slice(start, index).trim();
      const content: string | null = piece[0] === '"' || piece === "null" ? JSON.parse(piece) : piece;
      if (token === ":") key = content ?? "";
      else if (piece) found.set(key ?? String(found.size), content);
      start = index + 1;
    }
    if (token === "]" || token === "}") depth--;
    else if ((token === "[" || token === "{") && depth++ === 0) start = index + 1;
  }
  return found;
}

/** Freezes a document and everything in it. */
export function deepFreeze<T>(value: T, depth = 0): T {
  if (typeof value !== "object" || value === null) return value;
  if (depth >= LIMITS.nesting) {
    throw new Refusal(`it nests deeper than the limit of ${LIMITS.nesting} levels`, "limit_exceeded");
  }
  for (const inner of Object.values(value)) deepFreeze(inner, depth + 1);
  return Object.freeze(value);
}

/** Refuses a document's number that would silently become another. */
export function checkDigits(text: string): void {
  if (losesDigits(text))
    throw new Refusal("it holds a number that would lose digits; put that one in quotes");
}

/** The document's value, or `undefined` when the text is not JSON. */
export function parseJson(text: string): Json | undefined {
  const value = tryJson(text);
  if (value === undefined) return undefined;
  for (const [token] of text.matchAll(TOKEN)) if (/^[-\d]/.test(token)) checkDigits(token);
  return value;
}

/** A JSON document, frozen. */
export const json: Type = {
  noun: "JSON",
  expected: "one document, with its keys and strings in double quotes",
  ts: "unifig.Json",
  holds: "document",
  fields: "all",
  parse: (text) => deepFreeze(parseJson(text)),
};
