import { LIMITS } from "../limits.js";
import { JSON_TOKEN, type Json, tryJson } from "../text/json.js";
import { losesDigits } from "../text/numbers.js";
import { Refusal, type Type } from "./type.js";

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
  for (const [token] of text.matchAll(JSON_TOKEN)) if (/^[-\d]/.test(token)) checkDigits(token);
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
