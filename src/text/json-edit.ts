import { JSON_TOKEN, members, tryJson } from "./json.js";

interface Member {
  readonly key: string;
  /** Where its value's text starts and ends. */
  readonly start: number;
  readonly end: number;
}

function membersOf(text: string): Member[] {
  const found: Member[] = [];
  let [depth, key, start, end] = [0, "", -1, 0];
  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
    if (depth === 1 && (token === "," || token === "}")) {
      if (start >= 0) found.push({ key, start, end });
      start = -1;
    } else if (depth === 1 && token === ":") start = text.length - text.slice(index + 1).trimStart().length;
    else if (depth === 1 && start < 0) key = JSON.parse(token);
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    end = index + token.length;
  }
  return found;
}

/** Whether a text is a JSON object. */
export const isJsonObject = (text: string): boolean => /^\s*\{/.test(text) && members(text) !== undefined;

/** A number, a boolean or a document stays one if the new text is of its kind; anything else is a string. */
function encoded(value: string, old: string): string {
  const [was, is] = [tryJson(old), tryJson(value)];
  return typeof was !== "string" &&
    was !== null &&
    is !== null &&
    typeof was === typeof is &&
    value === value.trim()
    ? value
    : JSON.stringify(value);
}

/** A JSON object's text with one field set, and every other character as it was. A field is a literal key first, then a dotted path. */
export function withField(text: string, field: string, value: string): string {
  const all = membersOf(text);
  const replaced = ({ start, end }: Member, change: (old: string) => string): string =>
    text.slice(0, start) + change(text.slice(start, end)) + text.slice(end);
  const literal = all.findLast(({ key }) => key === field);
  if (literal) return replaced(literal, (old) => encoded(value, old));

  const [first, ...rest] = field.split(".");
  const outer =
    rest.length > 0 ? all.findLast(({ key, start }) => key === first && text[start] === "{") : undefined;
  if (outer) return replaced(outer, (old) => withField(old, rest.join("."), value));

  const member = `${JSON.stringify(field)}: ${JSON.stringify(value)}`;
  const last = all.at(-1);
  const indent = /^\s*\{(\s*)/.exec(text)?.[1] || " ";
  return last
    ? `${text.slice(0, last.end)},${indent}${member}${text.slice(last.end)}`
    : text.replace("{", () => `{${member}`);
}
