import { printable } from "../../problems/problem.js";

/** A string literal that is safe anywhere in a script. */
export function quote(text: string): string {
  return printable(JSON.stringify(text));
}

/** A property's name, quoted where it must be. */
export function propertyName(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) && name !== "new" ? name : quote(name);
}

/** Plain data as a one-line expression; members that are `undefined` are left out. */
export function literalOf(data: unknown): string {
  if (typeof data === "string") return quote(data);
  if (Array.isArray(data)) return `[${data.map(literalOf).join(", ")}]`;
  if (typeof data !== "object" || data === null) return String(data);
  const members = Object.entries(data).flatMap(([key, value]) =>
    // Written plainly, this key would set the prototype.
    value === undefined
      ? []
      : `${key === "__proto__" ? '["__proto__"]' : propertyName(key)}: ${literalOf(value)}`,
  );
  return members.length > 0 ? `{ ${members.join(", ")} }` : "{}";
}

/** Text as lines of a doc comment, in which it can neither end the comment nor start a tag. */
export function commentLines(text: string): string[] {
  const lines = text.trim().split(/\r\n|[\r\n\u2028\u2029]/);
  return lines.map((line) =>
    printable(line)
      .replaceAll("*/", "*\\/")
      .replace(/(?<!\w)@/g, "\\@"),
  );
}
