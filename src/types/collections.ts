import { members } from "../text/json.js";
import { percentDecoded } from "../text/url.js";
import { Refusal, type Type } from "./type.js";

/** Undoes percent-encoding. */
export function decodePercent(text: string): string {
  const decoded = percentDecoded(text);
  if (decoded === undefined)
    throw new Refusal("it holds a % that starts no escape; write a plain one as %25");
  return decoded;
}

function split(text: string, separator: string): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Reads `a=1&b=2`, splitting each pair at its first `=`; only a URL's `query` may have bare keys. */
export function parsePairs(text: string, separator: string, query = false): Map<string, string> {
  const pairs = new Map<string, string>();
  for (const pair of split(text, separator)) {
    if (!query && pair.indexOf("=") < 1) {
      throw new Refusal(`expected key=value pairs joined by ${separator}, or a JSON object`);
    }
    const [name = "", ...rest] = pair.split("=");
    const key = decodePercent(name.trim());
    if (pairs.has(key)) throw new Refusal("it has one key twice");
    pairs.set(key, decodePercent(rest.join("=").trim()));
  }
  return pairs;
}

function jsonMembers(text: string, opener: string): Map<string, string> | undefined {
  const found = text[0] === opener ? members(text) : undefined;
  if (found && [...found.values()].includes(null)) throw new Refusal("one of its items is null");
  // The line above rules out null.
  return found as Map<string, string> | undefined;
}

// A bracket starts JSON, unless it starts an IPv6 address.
const looksLikeJson = (text: string): boolean => /^(?:\{|\[(?![\da-f]*:[\da-f:.]*\]))/i.test(text);

/** A frozen array of `items`. */
export const list: Type = {
  noun: "a list",
  expected: "separated items, or a JSON array",
  ts: "readonly $[]",
  bounds: "items",
  holds: "items",
  parse(text, { separator = ",", items }) {
    const texts = looksLikeJson(text) ? jsonMembers(text, "[")?.values() : split(text, separator);
    return texts && items?.([...texts], Object.freeze);
  },
};

/** A frozen record of `items`. */
export const map: Type = {
  noun: "a map",
  expected: "key=value pairs, or a JSON object",
  ts: "Readonly<Record<string, $>>",
  fields: "all",
  bounds: "items",
  holds: "items",
  parse(text, { separator, items }) {
    // `a=1,b=2` would otherwise be read in silence as one pair.
    if (separator === undefined && !looksLikeJson(text) && /[,;\n]\s*[\w.-]+=[^=&]/.test(text)) {
      throw new Refusal(
        "expected key=value pairs joined by &, or a JSON object; set separator to use another",
      );
    }
    const pairs = looksLikeJson(text) ? jsonMembers(text, "{") : parsePairs(text, separator ?? "&");
    if (!pairs) return undefined;
    return items?.([...pairs.values()], (values) =>
      Object.freeze(Object.fromEntries([...pairs.keys()].map((key, index) => [key, values[index]]))),
    );
  },
};

/** A JSON array as separated items, the form that other programs expect, where that reads back the same. */
export function joinList(text: string, separator = ","): string {
  const items = text[0] === "[" ? [...(members(text)?.values() ?? [])] : [];
  const joined = items.join(separator);
  const again = split(joined, separator);
  const same = again.length === items.length && again.every((item, index) => item === items[index]);
  return joined && same && !looksLikeJson(joined) ? joined : text;
}
