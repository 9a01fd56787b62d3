import { unicodeEscape } from "../problems/problem.js";

const SHORTEST_BASE64 = 7;

/** Inside a longer base64 text a value starts at any of three offsets, and its edges mix with its neighbours. */
function inBase64(bytes: Buffer): string[] {
  const shifted = [0, 1, 2].map((offset) => {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString("base64");
    return encoded.slice(Math.ceil((offset * 4) / 3), Math.floor(((offset + bytes.length) * 4) / 3));
  });
  const all = [bytes.toString("base64"), ...shifted].filter((text) => text.length >= SHORTEST_BASE64);
  return all.flatMap((text) => [text, text.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")]);
}

function percentEncoded(text: string): string[] {
  const component = encodeURIComponent(text);
  const url = new URL("x://h");
  url.password = text;
  return [
    component,
    component.replace(/%[\dA-F]{2}/g, (code) => code.toLowerCase()),
    component.replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`),
    encodeURI(text),
    url.password,
    new URLSearchParams({ v: text }).toString().slice(2),
  ];
}

const inJson = (text: string): string => JSON.stringify(text).slice(1, -1);

/** The ways in which a program, a logger or a build may write a text down. */
export function encodingsOf(text: string): string[] {
  const bytes = Buffer.from(text);
  const json = inJson(text);
  const inSingleQuotes = json.replaceAll('\\"', '"').replaceAll("'", "\\'");
  const encodings = [
    text,
    text.replaceAll("\n", "\r\n"),
    json,
    inJson(json),
    json.replace(/[^ -~]/g, unicodeEscape),
    json.replace(/[<>&]/g, unicodeEscape),
    json.replaceAll("/", "\\/"),
    inSingleQuotes,
    inJson(inSingleQuotes),
    ...percentEncoded(bytes.toString()),
    ...inBase64(bytes),
  ];
  return [...new Set(encodings)];
}
