// Changing one field of a JSON text, with every other character left as it was.
import { JSON_TOKEN, tryJson } from "./json.js";

interface Member {
  /** Its name, or its index in a list. */
  readonly key: string;
  /** Where it starts, with its name. */
  readonly from: number;
  /** Where its value's text starts and ends. */
  readonly start: number;
  readonly end: number;
}

const isList = (text: string): boolean => /^\s*\[/.test(text);

/** Whether a text is a JSON object or list. */
export const hasFields = (text: string): boolean => /^\s*[[{]/.test(text) && tryJson(text) !== undefined;

/** Whether a text is a JSON object. */
export const isJsonObject = (text: string): boolean => hasFields(text) && !isList(text);

function membersOf(text: string): Member[] {
  const found: Member[] = [];
  let [depth, from, start, end] = [0, -1, -1, 0];
  let key: string | undefined;
  for (const { 0: token, index } of text.matchAll(JSON_TOKEN)) {
    if (depth === 1 && /^[,}\]]$/.test(token)) {
      if (start >= 0) found.push({ key: key ?? String(found.length), from, start, end });
      [from, start] = [-1, -1];
    } else if (depth === 1 && token === ":") [key, start] = [JSON.parse(text.slice(start, end)), -1];
    else if (depth === 1) [from, start] = [from < 0 ? index : from, index];
    if (token === "{" || token === "[") depth++;
    if (token === "}" || token === "]") depth--;
    end = index + token.length;
  }
  return found;
}

/** A number, a boolean or a document stays one if the new text is of its kind; anything else is a string. */
function encoded(value: string, old: string): string {
  const [was, is] = [tryJson(old), tryJson(value)];
  const keepsKind = typeof was !== "string" && was !== null && is !== null && typeof was === typeof is;
  return keepsKind && value === value.trim() ? value : JSON.stringify(value);
}

/** The text with a member added; a list can only grow at its end. */
function added(text: string, [key = "", ...rest]: readonly string[], value: string): string | undefined {
  const all = membersOf(text);
  if (isList(text) && key !== String(all.length)) return undefined;
  const content = rest.length > 0 ? added("{}", rest, value) : JSON.stringify(value);
  const member = `${isList(text) ? "" : `${JSON.stringify(key)}: `}${content}`;
  const end = all.at(-1)?.end;
  if (end === undefined) return text.replace(/[[{]/, (open) => open + member);
  return `${text.slice(0, end)},${/^\s*.(\s*)/.exec(text)?.[1] || " "}${member}${text.slice(end)}`;
}

/** The text without a member, or any repeat of it. One inside a list becomes null, so that the later ones keep their index. */
function without(text: string, key: string): string {
  const all = membersOf(text);
  const index = all.findIndex((each) => each.key === key);
  const [before, member, after] = [all[index - 1], all[index], all[index + 1]];
  if (!member) return text;
  if (after && isList(text)) return `${text.slice(0, member.start)}null${text.slice(member.end)}`;
  const [from, to] = after ? [member.from, after.from] : [before?.end ?? member.from, member.end];
  return without(text.slice(0, from) + text.slice(to), key);
}

function edited(text: string, path: readonly string[], value: string | null): string | undefined {
  if (!hasFields(text)) return value === null ? text : undefined;
  const [key = "", ...rest] = path;
  if (value === null && rest.length === 0) return without(text, key);
  const member = membersOf(text).findLast((each) => each.key === key);
  if (!member) return value === null ? text : added(text, path, value);
  const old = text.slice(member.start, member.end);
  const inner = contentOf(old);
  const next = value !== null && rest.length === 0 ? encoded(value, old) : edited(inner, rest, value);
  if (next === undefined) return undefined;
  const spelled = rest.length === 0 || inner === old ? next : next === inner ? old : JSON.stringify(next);
  return text.slice(0, member.start) + spelled + text.slice(member.end);
}

/** A string's content, as it may be JSON itself, or else the value's own text. */
const contentOf = (json: string): string => (json[0] === '"' ? JSON.parse(json) : json);

/**
 * A JSON text with one field set, or removed for `null`; `undefined` if there is no way to it. As for a reader, a field
 * is a literal key first, and then a dotted path through objects, lists and strings that hold JSON.
 */
export function withField(text: string, field: string, value: string | null): string | undefined {
  const path = field.split(".");
  if (value === null) return edited(without(text, field), path, null);
  const all = membersOf(text);
  const outer = all.findLast(({ key }) => key === path[0]);
  const isPath =
    !all.some(({ key }) => key === field) &&
    outer &&
    hasFields(contentOf(text.slice(outer.start, outer.end)));
  return edited(text, isPath ? path : [field], value);
}

/** Whether two texts are the same, or are JSON with the same values of the same types, which a store may have reordered. */
export function sameJson(a: string, b: string): boolean {
  if (a === b) return true;
  if (!hasFields(a) || !hasFields(b) || isList(a) !== isList(b)) return false;
  const valuesOf = (text: string) =>
    new Map(membersOf(text).map(({ key, start, end }) => [key, text.slice(start, end)]));
  const [left, right] = [valuesOf(a), valuesOf(b)];
  const isSame = (one: string, other = ""): boolean =>
    one[0] === '"' && other[0] === '"' ? contentOf(one) === contentOf(other) : sameJson(one, other);
  return left.size === right.size && [...left].every(([key, value]) => isSame(value, right.get(key)));
}
