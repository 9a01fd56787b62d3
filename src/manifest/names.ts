/** The words that make a name a secret's. */
export const SECRET_WORDS = ["Key", "Secret", "Token", "Password", "Pass", "Credentials"] as const;

const WORDS = SECRET_WORDS.join("|");
// Most names fail this one, and the others are then never compiled.
const ANYWHERE = new RegExp(WORDS, "i");
const HAS_WORD = new RegExp(`(?:^|[_.-])(?:${WORDS})(?![a-z])`, "i");
const HAS_HUMP = new RegExp(
  `(?:${WORDS}|^(?:${WORDS.toLowerCase()}))(?![a-z])|[a-z](?:${WORDS.toUpperCase()})(?![A-Z])`,
);
const LAST_WORD = new RegExp(`(?:^|[_.-])(?:${WORDS})$`, "i");

/** What a variable may be called. */
export const VARIABLE_NAME = /^(?=.*[A-Za-z\d])\w[\w.-]{0,254}$/;

/** Whether any word of a name, in snake, kebab or camel case, marks a secret. */
export function soundsSecret(name: string): boolean {
  return ANYWHERE.test(name) && (HAS_WORD.test(name) || HAS_HUMP.test(name));
}

/** Whether a name's last word marks a secret: `DB_PASSWORD`, but not `TOKEN_TTL`. */
export function endsSecret(name: string): boolean {
  return LAST_WORD.test(name) || SECRET_WORDS.some((word) => name.endsWith(word));
}

/** Whether a variable is secret whichever provider answers. */
export function declaredSecret(variable: { readonly name: string; readonly secret?: boolean }): boolean {
  return variable.secret ?? soundsSecret(variable.name);
}

const capitalize = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

/** `DATABASE_URL` and `database-url` as `databaseUrl`; `Accessor` in load/infer.ts does the same to types. */
export function accessorName(name: string): string {
  let joined = "";
  for (const word of name.split(/[_.-]/))
    joined += capitalize(word === word.toUpperCase() ? word.toLowerCase() : word);
  return joined.charAt(0).toLowerCase() + joined.slice(1);
}

/** `databaseUrl` as `hasDatabaseUrl`. */
export function predicateName(accessor: string): string {
  return `has${capitalize(accessor)}`;
}
