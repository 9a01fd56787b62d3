import { describe, expect, test } from "vitest";
import { sandbox, soleProblem, values } from "../support/sandbox.js";

const utf8 = (text) => Buffer.from(text);
const le = (text) => Buffer.from(text, "utf16le");
const be = (text) => le(text).swap16();
const latin = (text) => Buffer.from(text, "latin1");
const joined = (...parts) => Buffer.concat(parts);

const SAVED_AS = {
  "UTF-8 with a mark": (text) => utf8(`\ufeff${text}`),
  "UTF-16LE with a mark": (text) => le(`\ufeff${text}`),
  "UTF-16BE with a mark": (text) => be(`\ufeff${text}`),
  "UTF-16LE": le,
  "UTF-16BE": be,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "PowerShell's UTF-16 with CRLF": (text) => le(`\ufeff${text.replaceAll("\n", "\r\n")}`),
};

test.each(Object.entries(SAVED_AS))("manifests, includes and dotenv files in %s", async (_, save) => {
  const text = "Zoë €5 上海 🔑";
  const box = sandbox({
    "unifig.yml": save(`config:\n  include: more.yml\nA: ${text}\nC:\n`),
    "more.yml": save(`B: |-\n  top\n  ${text}\n`),
    ".env": save(`C="top\n${text}"\n`),
  });
  const { config, warnings } = await box.check();
  expect({ ...config }).toEqual({ a: text, b: `top\n${text}`, c: `top\n${text}` });
  expect(warnings).toEqual([]);
});

test.each([le, be])("UTF-16 whose bytes look like one-byte lines is not taken for a mix", async (save) => {
  const dotenv = save('\ufeff# 线上=prod\r\nA=上马上落地\r\nB="x\n使用上\n"');
  expect(await values({ "unifig.yml": "config:\nA:\nB:", ".env": dotenv })).toEqual({
    A: "上马上落地",
    B: "x\n使用上\n",
  });
});

describe("bytes that are not UTF-8", () => {
  const dotenv = (bytes, options = "") => ({
    "unifig.yml": `config: { options: { dotenv: { ${options} } } }\nA:`,
    ".env": bytes,
  });

  test("are read as Windows-1252, with a warning at the line", async () => {
    const { config, warnings } = await sandbox({
      "unifig.yml": latin("config:\nA:\nB: \x93\xe9"),
      ".env": latin("\nA=caf\xe9 \x805"),
    }).check();
    expect({ ...config }).toEqual({ a: "café €5", b: "“é" });
    expect(warnings.map(({ code, location }) => `${code} ${location.file}:${location.line}`)).toEqual([
      "encoding_guessed unifig.yml:3",
      "encoding_guessed .env:2",
    ]);
  });

  test("are read as the encoding option says, with no warning", async () => {
    expect(await sandbox(dotenv(latin("A=\x80"), "encoding: latin1")).check()).toMatchObject({
      config: { a: "€" },
      warnings: [],
    });
    expect(await values(dotenv(latin("A=\xe4\xe0"), "encoding: windows-1251"))).toEqual({ A: "да" });
    expect((await soleProblem(dotenv(latin("A=\xe9"), "encoding: utf-8"))).code).toBe("file_unreadable");
    expect((await soleProblem(dotenv("A=1", "encoding: klingon"))).code).toBe("invalid_manifest");
  });

  test.each([
    ["UTF-16 after UTF-8", joined(utf8("A=1\nB=2\n"), le("C=3\r\n")), "mixes encodings", 3],
    ["UTF-16 with a mark after UTF-8", joined(utf8("A=12\r\n"), le("\ufeffC=3\r\n")), "mixes encodings", 2],
    ["UTF-16 after a comment", joined(utf8("# local\n"), le("A=3\r\n")), "mixes encodings", 2],
    ["UTF-8 after UTF-16", joined(le("\ufeffB=1\r\n"), utf8("A=2\n")), "mixes encodings", 2],
    ["UTF-8 on the last line of UTF-16", joined(le("\ufeffA=1"), utf8("B=2\n")), "mixes encodings", 1],
    ["a code page after UTF-8", joined(utf8("A=é\n"), latin("B=\xe9\n")), "mixes encodings", 2],
    ["UTF-16 cut short", le("\ufeffA=12").subarray(0, -1), "cut short", 1],
    ["a stray NUL", utf8("B=1\nA=1\0\n"), "NUL", 2],
    ["UTF-32", latin("\xff\xfe\0\0A\0\0\0=\0\0\0"), "UTF-32", 1],
  ])("are named when they are %s", async (_, bytes, words, line) => {
    expect(await soleProblem(dotenv(bytes))).toMatchObject({
      code: "file_unreadable",
      message: expect.stringContaining(words),
      location: { file: ".env", line },
    });
  });
});
