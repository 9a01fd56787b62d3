import { holdsCredentials } from "../secrets/credentials.js";
import { partsOf, type Sensitive } from "../secrets/parts.js";
import { spellingsOf } from "../types/binary.js";
import { isStructured } from "../types/names.js";
import type { Entry } from "./entry.js";

/** An entry's value as far as secrecy goes, if it has one. */
export function sensitiveOf({ converted, secret, variable }: Entry): Sensitive | undefined {
  if (!converted || variable.public) return undefined;
  const { text, envText, value } = converted;
  // What a custom type makes of a text may be a client with anything in it.
  const structured = isStructured(converted.type ?? variable.type);
  // A program that prints a key does so in one of these.
  const spelled = secret && value instanceof Uint8Array ? spellingsOf(value) : [];
  return { secret, texts: [...new Set([envText, text, ...spelled])], value: structured ? value : undefined };
}

/** A variable's texts, and the decoded ones inside its value, any of which a user's message might quote. */
export function textsOf({ converted }: Entry): string[] {
  const inside = (value: unknown, depth: number): string[] =>
    typeof value === "object" && value !== null && depth < 8
      ? Object.values(value).flatMap((inner) => inside(inner, depth + 1))
      : [String(value ?? "")];
  return converted ? [converted.text, converted.envText, inside(converted.value, 0).join("\n")] : [];
}

/** Whether an entry is a secret, or has one inside. */
export function holdsSecret(entry: Entry): boolean {
  const { converted, secret } = entry;
  if (!converted || secret || entry.variable.public) return secret;
  const sensitive = typeof converted.value === "object" && sensitiveOf(entry);
  return sensitive ? partsOf(sensitive).certain.length > 0 : holdsCredentials(converted.text);
}

/** The secrets inside an entry that is not secret as a whole. */
export function secretPartsOf(entry: Entry): string[] {
  const sensitive = !entry.secret && holdsSecret(entry) && sensitiveOf(entry);
  return sensitive ? partsOf(sensitive).certain : [];
}
