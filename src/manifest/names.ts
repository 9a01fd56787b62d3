import type { Variable } from "./manifest.js";

/** What a variable may be called. */
export const VARIABLE_NAME = /^(?=.*[A-Za-z\d])\w[\w.-]{0,254}$/;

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

/** The name of a variable's predicate. */
export function predicateOf({ predicate, path }: Pick<Variable, "predicate" | "path">): string {
  return predicate ?? predicateName(path[path.length - 1] ?? "");
}

/** The members of the config object itself, which no top-level accessor may take. */
export const RESERVED = ["toJSON", "get", "has"];

/** Whether a top-level key declares a variable, rather than `config` or a place for anchors. */
export function isVariableKey(key: string): boolean {
  return key !== "config" && !key.startsWith("x-");
}
