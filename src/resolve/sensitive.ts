import { holdsCredentials } from "../secrets/credentials.js";
import { partsOf, type Sensitive } from "../secrets/parts.js";
import type { Entry } from "./session.js";

/** An entry's value as far as secrecy goes, if it has one. */
export function sensitiveOf({ converted, secret, variable }: Entry): Sensitive | undefined {
  if (!converted || variable.public) return undefined;
  const { text, envText, value } = converted;
  // What a custom type makes of a text may be a client with anything in it.
  const structured = ["list", "map", "json", "yaml"].some((type) => type === variable.type);
  return { secret, texts: [...new Set([envText, text])], value: structured ? value : undefined };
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
