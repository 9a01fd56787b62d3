/** Any value that a JSON document can hold. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** The tokens of a text that JSON.parse has accepted. */
export const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]|[^\s"[\]{},:]+/g;

/** The document's value, or `undefined`; JSON.parse's own error quotes the text, so it goes no further. */
export function tryJson(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * The members of a JSON object or array, by key or index. A string yields its content, null yields nothing,
 * and anything else yields its own text, so that numbers keep their digits.
 */
export function members(text: string): Map<string, string | null> | undefined {
  const document = tryJson(text);
  if (typeof document !== "object" || document === null) return undefined;
  const found = new Map<string, string | null>();
  let depth = 0;
  let start = 0;
  let key: string | undefined;
  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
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
