import { append } from "../records.js";
import { mergeSpans, type Span } from "./mask.js";

/** Characters that are hashed together; no pattern may be shorter. */
const GRAM = 4;
const LONGEST_STRIDE = 12;
const NONE: readonly Span[] = [];

const hashAt = (text: string, at: number): number =>
  Math.imul(
    text.charCodeAt(at) |
      (text.charCodeAt(at + 1) << 8) |
      (text.charCodeAt(at + 2) << 16) |
      (text.charCodeAt(at + 3) << 24),
    0x9e3779b1,
  ) >>> 16;

/**
 * Makes a function that finds where any of many patterns stands in a text. It samples the text at a stride so
 * short that every match holds a sample, so its speed hardly depends on the number of patterns.
 */
export function matcher(patterns: readonly string[]): (text: string) => readonly Span[] {
  const stride = patterns.reduce((least, { length }) => Math.min(least, length - GRAM + 1), LONGEST_STRIDE);
  const seen = new Uint8Array(1 << 16);
  const candidates = new Map<number, { pattern: string; offset: number }[]>();
  for (const pattern of new Set(patterns)) {
    for (let offset = 0; offset < stride; offset++) {
      seen[hashAt(pattern, offset)] = 1;
      append(candidates, hashAt(pattern, offset), { pattern, offset });
    }
  }
  return (text) => {
    let spans: Span[] | undefined;
    for (let at = 0, last = text.length - GRAM; at <= last; at += stride) {
      const hash = hashAt(text, at);
      if (seen[hash] === 0) continue;
      for (const { pattern, offset } of candidates.get(hash) ?? []) {
        if (at < offset || !text.startsWith(pattern, at - offset)) continue;
        spans ??= [];
        spans.push([at - offset, at - offset + pattern.length]);
      }
    }
    return spans ? mergeSpans(spans) : NONE;
  };
}
