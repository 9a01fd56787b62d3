import { tryUrl } from "../text/url.js";
import { Refusal, type Type } from "./type.js";

/** A URL's authority, its path and what follows, as they were typed. */
export function partsOf(text: string): { authority: string; path: string; rest: string } {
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

/** A URL of the standard form, `scheme://host/path`. */
export function parseUrl(text: string): URL | undefined {
  // The URL parser forgives white space, backslashes and missing slashes; other programs may not.
  if (!/^[A-Za-z][\w+.-]*:\/\/[!-[\]-~\xa1-\u1fff\u2030-\u2fff\u3001-\ufefe]+$/.test(text)) return undefined;
  if (text.includes(":///") && /^(?:https?|wss?|ftp):\/\/\//i.test(text)) return undefined;
  if (text.includes("@") && splitsPassword(text)) {
    throw new Refusal("its password seems to hold a /, ? or #, which must be percent-encoded");
  }
  return tryUrl(text);
}

/** The forms that database and queue drivers accept beyond the standard one. */
export type DriverForm = "file" | "properties" | "socket" | "hosts" | "nested";

const isServer = (text: string): boolean =>
  /^[^\s/?#@]+$/.test(text) && tryUrl(`dsn://${text}`) !== undefined;

/** Which of the drivers' forms a text has, if any; `host:5432` has none. */
export function driverForm(text: string): DriverForm | undefined {
  if (/^(?:https?|wss?|ftp):|^[^:]*:\d*(?:$|[/?])(?!\/)(?<=\d.?)|[\x00-\x1f]/i.test(text)) return undefined;
  if (/^(?:file|sqlite3?|libsql|duckdb|pglite|unix|\w+\+unix):(?!\/\/|\s|\d*$)/i.test(text)) return "file";
  if (/^(?:(?:jdbc|r2dbc):[a-z][\w+-]*:\S|failover:(?:\/\/)?\(\S+\))/i.test(text)) return "nested";
  const [, scheme, server] = /^(sqlserver|mssql):\/\/([^;/@]*);(?:[^;=]+=|$)/i.exec(text) ?? [];
  // A backslash starts the name of an instance.
  if (scheme) return isServer(String(server).replace(/\\\w+/, "")) ? "properties" : undefined;

  const [, start, credentials = "", hosts = "", rest = ""] =
    /^([a-z][\w+.-]*:\/\/)([^/?#]*@)?((?:tcp|unix)\([^()\s]+\)|[^/?#]*)(.*)$/i.exec(text) ?? [];
  if (!start) return undefined;
  const each = text.split(/,(?=[a-z][\w+.-]*:\/\/)/i);
  if (each.length > 1 && each.every((one) => tryUrl(one) && parseUrl(one))) return "hosts";
  const servers = hosts.split(",");
  const form =
    credentials && /^(?::\d+)?$/.test(hosts) && /^[/?]./.test(rest)
      ? "socket"
      : /^(?:tcp|unix)\(/.test(hosts)
        ? "nested"
        : servers.length > 1 && servers.every(isServer)
          ? "hosts"
          : undefined;
  return form && parseUrl(`${start}${credentials}host${rest}`) && form;
}

/** A URL, or an address in one of the drivers' forms, kept as typed. */
export const url: Type = {
  noun: "a URL",
  expected: "a scheme and an address, such as https://example.com/path",
  ts: "string",
  bounds: "characters",
  parse: (text) => ((!text.startsWith("http") && driverForm(text)) || parseUrl(text) ? text : undefined),
};
