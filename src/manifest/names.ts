/** The words that make a name a secret's. */
export const SECRET_WORDS = ["Key", "Secret", "Token", "Password", "Pass", "Credentials"] as const;

const UPPER = SECRET_WORDS.map((word) => word.toUpperCase());

/** What a variable may be called. */
export const VARIABLE_NAME = /^(?=.*[A-Za-z\d])\w[\w.-]{0,254}$/;

function wordsOf(name: string): string[] {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_")
    .toUpperCase()
    .split(/[^A-Z]+/);
}

/** Whether any word of a name, in snake, kebab or camel case, marks a secret. */
export function soundsSecret(name: string): boolean {
  const upper = name.toUpperCase();
  return UPPER.some((word) => upper.includes(word)) && wordsOf(name).some((word) => UPPER.includes(word));
}

/** Whether a name's last word marks a secret: `DB_PASSWORD`, but not `TOKEN_TTL`. */
export function endsSecret(name: string): boolean {
  const last = name.slice(Math.max(name.lastIndexOf("_"), name.lastIndexOf("-"), name.lastIndexOf(".")) + 1);
  return UPPER.includes(last.toUpperCase()) || SECRET_WORDS.some((word) => name.endsWith(word));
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

/** The members of the config object itself, which no top-level accessor may take. */
export const RESERVED = ["toJSON", "get", "has"];

/** Whether a top-level key declares a variable, rather than `config` or a place for anchors. */
export function isVariableKey(key: string): boolean {
  return key !== "config" && !key.startsWith("x-");
}
