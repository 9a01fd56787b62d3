import { LIMITS } from "../limits.js";
import type { Problem } from "../problems/problem.js";
import { parseYaml, unspent } from "../yaml/parse.js";
import { toData } from "../yaml/tree.js";
import { checkDigits, deepFreeze } from "./json.js";
import { Refusal, type Type } from "./type.js";

/** A bare word as YAML's core schema reads it; the manifest itself keeps more of them as text. */
function coreValue(text: string): string | number | boolean {
  if (/^(?:true|True|TRUE|false|False|FALSE)$/.test(text)) return text.toLowerCase() === "true";
  if (!/^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|0o[0-7]+|0x[\da-fA-F]+)$/.test(text)) return text;
  checkDigits(text);
  return Number(text);
}

/** A YAML document, frozen. */
export const yaml: Type = {
  noun: "YAML",
  expected: "one document",
  ts: "unifig.Json",
  holds: "document",
  fields: "all",
  verbatim: true,
  parse(text) {
    const problems: Problem[] = [];
    // A manifest may have many such values, so each gets room for aliases in proportion to its size.
    const spent = {
      aliasNodes: Math.max(0, LIMITS.aliasNodes - 4 * text.length),
      aliasText: Math.max(0, LIMITS.aliasText - 64 * text.length),
    };
    const tree = parseYaml(text, "the value", problems, { ...unspent(), ...spent });
    if (tree) return deepFreeze(toData(tree, (word) => coreValue(String(word))));
    const [first] = problems;
    if (first?.code === "limit_exceeded")
      throw new Refusal("it passes the limit on size, nesting or aliases", first.code);
    throw new Refusal(`expected one well-formed document; see line ${first?.location?.line} of the value`);
  },
};
