import { printsBack } from "../text/numbers.js";
import { joinList, list } from "./collections.js";
import type { Convertible } from "./rules.js";
import { checkBounds, checkShape } from "./rules.js";
import { type Converted, isThenable, Refusal, type Type, type TypeContext } from "./type.js";

/** A variable's type, and the type of its items if it has any. */
export interface Typing {
  readonly type: Type;
  readonly items: Type;
}

const UTF8_HINT = "it is binary, not UTF-8 text; keep it in base64 and decode it in your program";

/** Bytes as text; a value is never anything else. */
export function textOfBytes(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new Refusal(UTF8_HINT);
  }
}

function fromBase64(text: string): string {
  let binary: string;
  try {
    binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  } catch {
    throw new Refusal("expected base64");
  }
  const decoded = textOfBytes(Uint8Array.from(binary, (byte) => byte.charCodeAt(0)));
  if (decoded.trim() === "") throw new Refusal("its base64 holds nothing but white space");
  return decoded;
}

/** The text of a value that the manifest, a provider or code gave in some other form. */
export function toText(value: unknown, { type, items }: Typing, fromCode = false): string {
  if (typeof value === "string") return value;
  if (value instanceof Uint8Array) return textOfBytes(value);
  const printed = fromCode || typeof value === "object" ? type.print?.(value) : undefined;
  if (printed !== undefined) return printed;
  if (value instanceof Date || value instanceof URL) return String(value.toJSON());
  if (typeof value === "number" || typeof value === "boolean" || typeof value === "bigint")
    return String(value);
  if (typeof value !== "object" || !type.holds) throw new Refusal("expected a single value");
  try {
    return JSON.stringify(value, function (this: Record<string, unknown>, key, inner) {
      // JSON.stringify would quietly turn these into null or {}.
      if (
        inner instanceof Map ||
        inner instanceof Set ||
        (typeof inner === "number" && !Number.isFinite(inner))
      )
        throw new TypeError();
      const isItem = this === value && type.holds === "items" && inner !== null;
      return isItem && !items.holds ? toText(this[key], { type: items, items }, fromCode) : inner;
    });
  } catch {
    throw new Refusal("expected data that JSON can hold");
  }
}

/** The value of one text, or a promise of it; `rules` holds it to the pattern and the choices. */
function parse(text: string, type: Type, context: TypeContext, rules?: Convertible): unknown {
  const value = type.parse(text, context);
  if (isThenable(value)) return value.then((awaited) => accept(awaited, text, type, context, rules));
  return accept(value, text, type, context, rules);
}

function accept(
  value: unknown,
  text: string,
  type: Type,
  { dir }: TypeContext,
  rules?: Convertible,
): unknown {
  if (value === undefined) throw new Refusal(`expected ${type.expected}`);
  return rules?.pattern || rules?.choices ? checkShape(value, text, type, rules, dir) : value;
}

const tidy = (text: string, type: Type, { trim }: Convertible): string =>
  type.verbatim && !trim ? text : text.trim();

function parseCollection(text: string, variable: Convertible, { type, items }: Typing, dir: string): unknown {
  return parse(text, type, {
    dir,
    separator: variable.separator,
    items(texts, build) {
      const values = texts.map((item, index) =>
        inItem(index, () => parse(tidy(item, items, variable), items, { dir }, variable)),
      );
      return values.some(isThenable) ? Promise.all(values).then(build) : build(values);
    },
  });
}

function finish(
  value: unknown,
  raw: string,
  typed: string,
  variable: Convertible,
  { type, items }: Typing,
): Converted {
  if (variable.min !== undefined || variable.max !== undefined) checkBounds(value, type, variable);
  // A collection's items get their own canonical text too, so that its paths are absolute.
  const whole = type.holds === "items" && items.canonical ? toText(value, { type, items }) : typed;
  const text = type.canonical ? String(value) : type === list ? joinList(whole, variable.separator) : whole;
  return { value, raw, text, envText: variable.base64 ? raw.trim() : text };
}

/** Converts a text to its variable's type and checks the rules; throws or rejects with a {@link Refusal}. */
export function convert(
  raw: string,
  variable: Convertible,
  typing: Typing,
  dir: string,
): Converted | PromiseLike<Converted> {
  const { type } = typing;
  const empty = variable.allowEmpty && raw.trim() === "";
  const typed = tidy(variable.base64 && !empty ? fromBase64(raw) : raw, type, variable);
  // An empty string that was allowed stands for "no URL" or "no path", so the form and the rules do not apply.
  if (empty && type.ts === "string" && !variable.choices)
    return { value: typed, raw, text: typed, envText: typed };
  if (variable.inferred && variable.type === "number" && !printsBack(typed)) {
    throw new Refusal("expected a number in its plainest form, which prints back as it was typed");
  }
  const value =
    type.holds === "items"
      ? parseCollection(typed, variable, typing, dir)
      : parse(typed, type, { dir, min: variable.min }, variable);
  if (isThenable(value)) return value.then((awaited) => finish(awaited, raw, typed, variable, typing));
  return finish(value, raw, typed, variable, typing);
}

function inItem(index: number, work: () => unknown): unknown {
  const place = (error: unknown): never => {
    throw error instanceof Refusal ? new Refusal(`item ${index + 1}: ${error.reason}`, error.code) : error;
  };
  try {
    const value = work();
    if (!isThenable(value)) return value;
    const placed = Promise.resolve(value).catch(place);
    // Nothing awaits this item when a later one is refused at once.
    placed.catch(() => {});
    return placed;
  } catch (error) {
    return place(error);
  }
}
