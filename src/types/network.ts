import { INSPECT, MASK, maskUrls } from "../problems/mask.js";
import { decodePercent, parsePairs } from "./collections.js";
import { Refusal, type Type } from "./type.js";

/** A connection string's parts, decoded; `toString()` gives the text. */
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

/** A URL's authority and its path, as they were typed. */
function partsOf(text: string): { authority: string; path: string; rest: string } {
  const [, authority = "", path = "", rest = ""] = /:\/\/([^/?#]*)([^?#]*)(.*)/.exec(text) ?? [];
  return { authority, path, rest };
}

/** In `user:12#34@host` the URL parser takes the user for the host, and half the password for the port. */
function splitsPassword(text: string): boolean {
  const { authority, path, rest } = partsOf(text);
  if (!authority.includes(":")) return false;
  // A web address may well have an @ further on, and so may a query that follows a path.
  if (/^(?:http|ws)s?:/i.test(text)) return path === "" && /^[^=]*@/.test(rest);
  return path.includes("@") || (rest.includes("@") && (path === "" || /^[^=]*@/.test(rest)));
}

function parseUrl(text: string): URL | undefined {
  // The URL parser forgives white space, backslashes and missing slashes; other programs may not.
  if (!/^[A-Za-z][\w+.-]*:\/\/[!-[\]-~\xa1-\u1fff\u2030-\u2fff\u3001-\ufefe]+$/.test(text)) return undefined;
  if (text.includes(":///") && /^(?:https?|wss?|ftp):\/\/\//i.test(text)) return undefined;
  if (text.includes("@") && splitsPassword(text)) {
    throw new Refusal("its password seems to hold a /, ? or #, which must be percent-encoded");
  }
  try {
    return new URL(text);
  } catch {
    return undefined;
  }
}

/** An absolute URL, kept as typed. */
export const url: Type = {
  noun: "a URL",
  expected: "a scheme and an address, such as https://example.com/path",
  ts: "string",
  bounds: "characters",
  parse: (text) => parseUrl(text) && text,
};

function isHost(text: string): boolean {
  if (text.includes(":")) return /^[\da-f:.]+$/i.test(text) && parseUrl(`http://[${text}]`) !== undefined;
  const labels = text.replace(/\.$/, "").split(".");
  if (/^\d+$/.test(labels.at(-1) ?? "")) {
    return labels.length === 4 && labels.every((label) => String(Number(label) & 255) === label);
  }
  return (
    text.length <= 254 &&
    labels.every((label) => /^(?!-)[\w\u00c0-\u1fff\u3040-\ud7ff-]{1,63}(?<!-)$/.test(label))
  );
}

/** A host name or an IP address, kept as typed. */
export const host: Type = {
  noun: "a host",
  expected: "a host name or an IP address, with no scheme or port",
  ts: "string",
  bounds: "characters",
  parse: (text) => (isHost(text) ? text : undefined),
};

/** An email address, kept as typed. */
export const email: Type = {
  noun: "an email address",
  expected: "one address, such as name@example.com",
  ts: "string",
  bounds: "characters",
  parse(text) {
    const [, name = "", domain = ""] = /^([^\s@<>()[\]\\,;:"\x00-\x1f]{1,64})@([^:]+[^.])$/.exec(text) ?? [];
    return !name.split(".").includes("") && domain.includes(".") && isHost(domain) ? text : undefined;
  },
};

function parseDsn(text: string): Dsn | undefined {
  const colon = text.indexOf(":");
  // Under a scheme that the URL parser does not know, a default port is kept.
  const parsed = parseUrl(text) && parseUrl(`dsn${text.slice(colon)}`);
  if (!parsed) return undefined;
  if (text.includes("#")) throw new Refusal("it holds a #, which must be written %23");
  const path = decodePercent(partsOf(text).path);
  const password = decodePercent(parsed.password) || undefined;
  const parts = {
    scheme: text.slice(0, colon).toLowerCase(),
    user: decodePercent(parsed.username) || undefined,
    get password() {
      return password;
    },
    host: decodePercent(parsed.hostname).replace(/^\[(.*)\]$/, "$1") || undefined,
    port: parsed.port ? Number(parsed.port) : undefined,
    path,
    database: path.slice(1) || undefined,
    params: Object.freeze(Object.fromEntries(parsePairs(parsed.search.slice(1), "&", true))),
  };
  const masked = () => ({
    ...parts,
    password: password && MASK,
    params: Object.fromEntries(new URLSearchParams(maskUrls(parsed.search))),
  });
  const hooks = { toString: { value: () => text }, toJSON: { value: masked }, [INSPECT]: { value: masked } };
  return Object.freeze(Object.defineProperties(parts, hooks));
}

/** A URL-shaped connection string, taken apart. */
export const dsn: Type = {
  noun: "a connection string",
  expected: "scheme://user:password@host:port/database, with special characters percent-encoded",
  ts: "unifig.Dsn",
  parse: parseDsn,
  print: (value) => (typeof value === "object" ? String(value) : undefined),
};
