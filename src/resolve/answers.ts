import { type Fault, fault } from "../problems/fault.js";
import type { Location } from "../problems/problem.js";
import type { Answer } from "../provider.js";
import { members } from "../text/json.js";
import { textOfBytes } from "../types/convert.js";
import type { Type } from "../types/type.js";
import { asFault } from "./call-provider.js";
import type { LookupKey } from "./keys.js";

/** What an answer means for one variable. */
export type Reading = { readonly location?: Location } & (
  | { readonly outcome: "found"; readonly raw: unknown; readonly secret?: boolean }
  | { readonly outcome: "absent" | "blank"; readonly note: string }
  | { readonly outcome: "failed"; readonly fault: Fault }
);

type Fields = ReadonlyMap<string, string | null>;

/** Absent, null, empty or only white space; with `allowEmpty`, only the first two. */
export function isBlank(value: unknown, allowEmpty = false): boolean {
  if (allowEmpty) return value === undefined || value === null;
  if (value instanceof Uint8Array) return value.every((byte) => byte === 32 || (byte >= 9 && byte <= 13));
  return value === undefined || value === null || (typeof value === "string" && value.trim() === "");
}

/**
 * Makes a reader of answers that takes each JSON document apart once, however many fields are read.
 * `wrappedFor` is the variable's type, given when the store wraps every secret in an object of fields.
 */
export function answerReader(): (answer: Answer, key: LookupKey, wrappedFor: Type | undefined) => Reading {
  const parsed = new Map<unknown, Fields | undefined>();

  function fieldsOf(value: unknown): Fields | undefined {
    if (parsed.has(value)) return parsed.get(value);
    let fields: Fields | undefined;
    try {
      const text = value instanceof Uint8Array ? textOfBytes(value) : value;
      fields = members(typeof text === "string" ? text : JSON.stringify(text));
    } catch {
      // Bytes that are not text, or an object that JSON cannot hold, have no fields.
    }
    parsed.set(value, fields);
    return fields;
  }

  function pick(fields: Fields, field: string): string | null | undefined {
    if (fields.has(field)) return fields.get(field);
    const [first = "", ...rest] = field.split(".");
    return rest.reduce((text, step) => (text ? fieldsOf(text)?.get(step) : undefined), fields.get(first));
  }

  return (answer, { shown, field, allowEmpty }, wrappedFor) => {
    if (!answer) return { outcome: "absent", note: `${shown} is absent` };
    if ("error" in answer) return { outcome: "failed", fault: asFault(answer.error) };
    const { value, location, secret } = answer;
    const isWhole = field === undefined && !wrappedFor;
    if (isBlank(value, allowEmpty && isWhole))
      return { outcome: "blank", note: `${shown} is set but blank`, location };
    if (isWhole) return { outcome: "found", raw: value, location, secret };

    const fields = fieldsOf(value);
    const corrupt = (message: string, hint: string): Reading => ({
      outcome: "failed",
      fault: fault("provider_failed", message, hint, location),
    });
    if (!fields)
      return corrupt(
        `holds ${shown}, but not as a JSON object, so it has no fields`,
        "Store it as JSON, or name no field",
      );
    const sole = fields.size === 1 ? [...fields.keys()][0] : undefined;
    const single = sole !== undefined || fields.has("value");
    const whole =
      wrappedFor?.fields === "all" ? sole !== "value" : wrappedFor?.fields === "several" && !single;
    if (field === undefined && whole) return { outcome: "found", raw: value, location, secret };
    const name = field ?? sole ?? "value";
    const raw = pick(fields, name);
    if (raw === undefined && field === undefined && fields.size > 0) {
      return corrupt(
        `holds several fields at ${shown}, none of them "value"`,
        "Name one, with field under keys",
      );
    }
    if (raw === undefined) return { outcome: "absent", note: `${shown} has no field "${name}"`, location };
    if (isBlank(raw, allowEmpty))
      return { outcome: "blank", note: `${shown} has a blank field "${name}"`, location };
    return { outcome: "found", raw, location, secret };
  };
}
