import { orNothing } from "../records.js";

/** A piece of an expanded text; it has a `name` if a reference put it there unencoded. */
export interface Piece {
  readonly text: string;
  readonly name?: string;
}

/** What the standard parser makes of a text. */
export const tryUrl = (text: string): URL | undefined => orNothing(() => new URL(text));

/** Percent-encodes all but the characters that mean nothing in any part of a URL. */
export function percentEncode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, "\ufffd")).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** Undoes percent-encoding; `undefined` if a % starts no escape. */
export const percentDecoded = (text: string): string | undefined => orNothing(() => decodeURIComponent(text));

/** The references whose text a URL parser would decode, or split, where they stand for a user, a password or a parameter. */
export function misfitsInUrl(pieces: readonly Piece[]): string[] {
  const outline = pieces.map(({ text, name }) => (name ? "x" : text));
  const whole = outline.join("");
  const start = whole.indexOf("://") + 3;
  if (start < 3) return [];
  const credentialsEnd = start + (/^[^/?#]*@/.exec(whole.slice(start))?.[0].length ?? 0);
  const query = whole.indexOf("?", credentialsEnd);
  let end = 0;
  return pieces.flatMap(({ text, name }, index) => {
    const at = end;
    end += outline[index]?.length ?? 0;
    if (!name || at < start) return [];
    if (at < credentialsEnd) return /[%/?#@\s]/.test(text) ? name : [];
    return query >= 0 && at > query && whole[at - 1] === "=" && /[&#+]|%[\da-f]{2}/i.test(text) ? name : [];
  });
}
