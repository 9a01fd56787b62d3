import { credentialsIn, maskCredentials } from "../secrets/credentials.js";
import { isSecretField } from "../secrets/fields.js";
import { INSPECT, MASK } from "../secrets/mask.js";
import { decodePercent, parsePairs } from "./collections.js";
import { Refusal, type Type } from "./type.js";
import { driverForm, parseUrl, partsOf } from "./url.js";

/** A connection string's parts, decoded; `toString()` returns the text. */
export interface Dsn {
  readonly scheme: string;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly host: string | undefined;
  readonly port: number | undefined;
  readonly path: string;
  readonly database: string | undefined;
  readonly params: Readonly<Record<string, string>>;
  toString(): string;
}

type Parts = Partial<Omit<Dsn, "scheme" | "params" | "toString">> & { readonly params: Map<string, string> };

function standardParts(text: string): Parts | undefined {
  // Under a scheme that the URL parser does not know, a default port is kept.
  const parsed = parseUrl(text) && parseUrl(`dsn${text.slice(text.indexOf(":"))}`);
  if (!parsed) return undefined;
  if (text.includes("#")) throw new Refusal("it holds a #, which must be written %23");
  const path = decodePercent(partsOf(text).path);
  return {
    user: decodePercent(parsed.username),
    password: decodePercent(parsed.password),
    host: decodePercent(parsed.hostname).replace(/^\[(.*)\]$/, "$1"),
    port: parsed.port ? Number(parsed.port) : undefined,
    path,
    database: path.slice(1),
    params: parsePairs(parsed.search.slice(1), "&", true),
  };
}

/** `file:./dev.db?mode=ro` */
function fileParts(text: string): Parts {
  const [, written = "", query = ""] = /:([^?]*)\??(.*)/.exec(text) ?? [];
  const path = decodePercent(written);
  return { path, database: path, params: parsePairs(query, "&", true) };
}

/** `sqlserver://host:1433;database=shop;password={a;b}`, in which braces escape and nothing is percent-encoded. */
function propertyParts(text: string): Parts {
  const [, host, port, list = ""] = /\/\/([^;]*?)(?::(\d+))?;(.*)/.exec(text) ?? [];
  const params = new Map<string, string>();
  for (const [pair] of list.matchAll(/(?:\{(?:\}\}|[^}])*\}|[^;])+/g)) {
    const [, key, value = ""] = /^\s*([^=]*?)\s*=(.*)$/.exec(pair) ?? [];
    if (!key || params.has(key)) throw new Refusal("expected each property once, as key=value");
    params.set(
      key,
      value.replace(/\{((?:\}\}|[^}])*)\}/g, (_, inner: string) => inner.replaceAll("}}", "}")),
    );
  }
  function take(names: RegExp): string | undefined {
    const [key = "", value] = [...params].find(([each]) => names.test(each)) ?? [];
    params.delete(key);
    return value;
  }
  return {
    host: host?.replace(/^\[(.*)\]$/, "$1"),
    port: port ? Number(port) : undefined,
    user: take(/^(?:user(?: ?name| id)?|uid)$/i),
    password: take(/^(?:password|pwd)$/i),
    database: take(/^(?:database(?:name)?|initial catalog)$/i),
    params,
  };
}

function partsFrom(text: string): Parts | undefined {
  const form = driverForm(text);
  if (form === "file") return fileParts(text);
  if (form === "properties") return propertyParts(text);
  if (form === "socket") {
    const parts = standardParts(text.replace(/@(?=(?::\d+)?[/?])/, "@host"));
    return parts && { ...parts, host: undefined };
  }
  if (form === "nested")
    throw new Refusal("it holds one address inside another, which has no single host and port; use type url");
  // Hosts with no ports are kept together as one text.
  const parts = form === "hosts" && /,[^/]*:\/\//.test(text) ? undefined : standardParts(text);
  if (!parts && form === "hosts")
    throw new Refusal("it names several hosts, and a dsn has one host and one port; use type url");
  return parts;
}

function parseDsn(text: string): Dsn | undefined {
  const found = partsFrom(text);
  if (!found) return undefined;
  const password = found.password || undefined;
  const parts = {
    scheme: text.slice(0, text.indexOf(":")).toLowerCase(),
    user: found.user || undefined,
    get password() {
      return password;
    },
    host: found.host || undefined,
    port: found.port,
    path: found.path ?? "",
    database: found.database || undefined,
    params: Object.freeze(Object.fromEntries(found.params)),
  };
  const masked = () => ({
    ...parts,
    user: parts.user && credentialsIn(text).includes(parts.user) ? MASK : parts.user,
    password: password && MASK,
    params: Object.fromEntries(
      [...found.params].map(([key, value]) => [
        key,
        isSecretField(key, "query") ? MASK : maskCredentials(value),
      ]),
    ),
  });
  const hooks = { toString: { value: () => text }, toJSON: { value: masked }, [INSPECT]: { value: masked } };
  return Object.freeze(Object.defineProperties(parts, hooks));
}

/** A connection string, taken apart. */
export const dsn: Type = {
  noun: "a connection string",
  expected: "scheme://user:password@host:port/database, with special characters percent-encoded",
  ts: "unifig.Dsn",
  parse: parseDsn,
  print: (value) => (typeof value === "object" ? String(value) : undefined),
};
