import { type Fault, fault } from "../problems/fault.js";
import { orNothing } from "../records.js";

/** A file's text, and a warning when its encoding had to be guessed. */
export interface Decoded {
  readonly text: string;
  readonly warning?: Fault;
}

// Bytes 0x80 to 0x9f. Node 20's TextDecoder reads them as Latin-1, which loses the euro sign.
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

// The patterns below run over a view of the file that has one character for each byte.
const UTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/;
/** A whole line of one-byte text, where a line of UTF-16 should start or go on. */
const ONE_BYTE_LINE: Readonly<Record<string, RegExp>> = {
  "utf-16le": /(?<=\n\0)(?:#|[\w .-]+[=:])[^\0\n]*(?:\n(?!\0)|$)|=[ -<>-~]*\r?\n$/,
  "utf-16be": /(?<=\0\n)(?:#|[\w .-]+[=:])[^\0\n]*(?:\n|$)/,
};

const SAVE = "Save the whole file as UTF-8";

function markOf(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : undefined;
}

function windows1252(view: string): string {
  return view.replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

function strictly(bytes: Buffer, encoding: string): string | undefined {
  return orNothing(() => new TextDecoder(encoding, { fatal: true }).decode(bytes));
}

function byteOrder(bytes: Buffer): string {
  let lead = 0;
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0) lead += at % 2 === 0 ? 1 : -1;
  return lead > 0 ? "utf-16be" : "utf-16le";
}

function standardName(label: string): string {
  try {
    return new TextDecoder(label.replace(/^utf(?=16)/i, "utf-")).encoding;
  } catch {
    throw fault(
      "invalid_manifest",
      "the encoding option names no known encoding",
      "Try utf-8 or windows-1252",
    );
  }
}

/** Turns a file's bytes into text by its mark, else by `encoding`, else by their look; throws a Fault. */
export function decode(bytes: Buffer, file: string, encoding?: string): Decoded {
  const lenient = bytes.toString("utf8");
  if (encoding || lenient.includes("\0") || lenient.includes("\ufffd"))
    return decodeUnusual(bytes, lenient, file, encoding);
  return { text: lenient[0] === "\ufeff" ? lenient.slice(1) : lenient };
}

function decodeUnusual(bytes: Buffer, lenient: string, file: string, encoding?: string): Decoded {
  const mark = markOf(bytes);
  const view = bytes.toString("latin1");
  const after = (text: string, end: number) => {
    const line = text.slice(0, Math.max(end, 0)).split(/\r\0?\n|[\r\n]/).length;
    return { file, line, column: 1 };
  };
  const firstBadByte = after(lenient, lenient.indexOf("\ufffd"));
  const refuse = (cause: string, location = firstBadByte): Fault =>
    fault("file_unreadable", `${file} ${cause}`, SAVE, location);

  if (/^(?:\xff\xfe\0\0|\0\0\xfe\xff|[^\0]\0\0\0[^\0]\0\0\0|\0\0\0[^\0]\0\0\0)/.test(view)) {
    throw refuse("is UTF-32", after(view, 0));
  }
  if (encoding) {
    const name = mark ?? standardName(encoding);
    const text = name === "windows-1252" ? windows1252(view) : strictly(bytes, name);
    if (text === undefined || text.includes("\0")) throw refuse(`is not ${name} text`);
    return { text };
  }
  if (view.includes("\0") || mark?.startsWith("utf-16")) {
    const order = mark ?? byteOrder(bytes);
    // In UTF-16 without a mark, the first character of a manifest or a dotenv file has a zero byte.
    const startsNarrow = mark === "utf-8" || (!mark && view.indexOf("\0") > 1);
    const narrow = startsNarrow ? view.indexOf("\0") : view.search(ONE_BYTE_LINE[order] ?? /$^/);
    if (narrow >= 0) {
      const change = after(view, narrow);
      const cause = /\0[^\0]\0/.test(view)
        ? "mixes encodings, UTF-16 and UTF-8, as PowerShell's >> leaves a file"
        : "holds a NUL byte";
      throw refuse(cause, change);
    }
    const text = strictly(bytes, order);
    if (text === undefined || /[\0\ufffe]/.test(text)) {
      throw refuse("is not whole UTF-16: it is cut short, mixes encodings or is not text", after(view, 0));
    }
    return { text };
  }
  const text = strictly(bytes, "utf-8");
  if (text !== undefined) return { text };
  if (UTF8_CHARACTER.test(view))
    throw refuse("mixes encodings, UTF-8 and a code page, or is in an East Asian code page");
  const warning = fault(
    "encoding_guessed",
    `${file} is not UTF-8, so it was read as Windows-1252`,
    SAVE,
    firstBadByte,
  );
  return { text: windows1252(view), warning };
}
