import { tryUrl } from "../text/url.js";
import type { Type } from "./type.js";

function isHost(text: string): boolean {
  if (text.includes(":")) return /^[\da-f:.]+$/i.test(text) && tryUrl(`http://[${text}]`) !== undefined;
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
