import { quote } from "../generate/code.js";

import { UnifigError } from "../problems/error.js";
import { problem } from "../problems/problem.js";
import type { Entry } from "../resolve/entry.js";

// The same accessors, predicates, get and has as config/object.ts builds, in as few bytes as will do.
const BUILDER = `const levels = [{}], hide = (on, key, value) => Object.defineProperty(on, key, { value });
const find = (name) => rows.find((row) => row[0] === name) ?? rows.find((row) => row[0].toUpperCase() === name.toUpperCase()) ?? fail(name);
const fail = (name) => { throw new Error(name + " is not a public variable"); };
for (const [, path, value] of rows) {
  let level = levels[0], key = path.pop();
  for (const step of path) levels.push(level = Object.hasOwn(level, step) ? level[step] : level[step] = {});
  level[key] = Object.freeze(value);
  hide(level, "has" + key[0].toUpperCase() + key.slice(1), () => value !== undefined);
}
hide(hide(levels[0], "get", (name) => find(name)[2]), "has", (name) => find(name)[2] !== undefined);
export const config = levels.map(Object.freeze)[0];`;

/** A value as an expression; `undefined` if no expression gives it back. */
function expressionOf(value: unknown, depth = 0): string | undefined {
  if (typeof value === "bigint") return `BigInt("${value}")`;
  if (typeof value === "string") return quote(value).replaceAll("<", "\\u003c");
  if (typeof value === "function" || typeof value === "symbol" || depth > 64) return undefined;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Date) return `new Date(${value.getTime()})`;
  if (value instanceof URL) return `new URL(${expressionOf(value.href)})`;
  const members = Object.entries(value).map(([key, item]) => [
    expressionOf(key),
    expressionOf(item, depth + 1),
  ]);
  if (members.some(([, item]) => item === undefined)) return undefined;
  if (Array.isArray(value)) return `[${members.map(([, item]) => item).join()}]`;
  if (Object.getPrototypeOf(value) !== Object.prototype) return undefined;
  const object = `{${members.map(([key, item]) => `[${key}]:${item}`).join()}}`;
  // A connection string.
  return Object.hasOwn(value, "toString")
    ? `Object.defineProperty(${object},"toString",{value:()=>${expressionOf(String(value))}})`
    : object;
}

/** The code that takes the place of the public module; throws for a value that cannot be written as code. */
export function publicCode(entries: readonly Entry[], title: string): string {
  const rows = entries.map(({ variable: { name, path, at }, converted }) => {
    const value = expressionOf(converted?.value);
    if (value !== undefined) return `[${quote(name)},${quote(path)},${value}]`;
    const about = { variable: name, location: at, hint: "Let its type return plain data" };
    throw new UnifigError(
      [problem("invalid_value", `${name} is public, but its value cannot be sent to a browser`, about)],
      title,
    );
  });
  return `const rows = [${rows.join()}];\n${BUILDER}\n`;
}
