import { orNothing } from "../records.js";
import type { Type } from "./type.js";

/** The bytes of base64 in either alphabet, padded or not; `undefined` for any other text. */
export function decodeBase64(text: string): Uint8Array | undefined {
  const bytes = orNothing(() => atob(text.replaceAll("-", "+").replaceAll("_", "/")));
  return bytes === undefined ? undefined : Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));
}

/** Bytes in standard base64. */
export const encodeBase64 = (bytes: Uint8Array): string =>
  btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));

/** The texts that bytes are usually printed as: base64, hexadecimal, and the text that they may be. */
export function spellingsOf(bytes: Uint8Array): string[] {
  const text = new TextDecoder().decode(bytes);
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return [encodeBase64(bytes), hex, ...(text.includes("\ufffd") ? [] : [text])];
}

/** Bytes, written in base64. */
export const binary: Type = {
  noun: "binary data",
  expected: "base64",
  ts: "Uint8Array",
  bounds: "bytes",
  parse: decodeBase64,
  print: (value) => (value instanceof Uint8Array ? encodeBase64(value) : undefined),
};
