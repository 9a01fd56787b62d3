import { chmodSync, mkdirSync, symlinkSync } from "node:fs";
import { toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

const withOptions = (options, body = "A:") => `config: { options: { dotenv: { ${options} } } }\n${body}`;

describe("the files", () => {
  const files = {
    "unifig.yml": "config:\nA:\nB:\nC:\nD:",
    ".env.ci.local": "A=ci.local\nD=",
    ".env.local": "A=local\nB=local",
    ".env.ci": "A=ci\nB=ci\nC=ci",
    ".env": "A=base\nB=base\nC=base\nD=base",
  };

  test("cascade, with blanks passed over and .env.local left out of test", async () => {
    expect(await values(files, { env: "ci" })).toEqual({ A: "ci.local", B: "local", C: "ci", D: "base" });
    expect(await values(files, { env: "test" })).toEqual({ A: "base", B: "base", C: "base", D: "base" });
  });

  test("can be named, and must then exist unless marked", async () => {
    const named = { ...files, "unifig.yml": withOptions('files: ["gone?", .env.ci, .env]', "A:\nD:") };
    expect(await values(named)).toEqual({ A: "ci", D: "base" });
    expect(await soleProblem(withOptions("files: gone", "A:\nB:"))).toMatchObject({
      code: "file_not_found",
      message: expect.stringContaining("gone"),
    });
  });

  test("pass over a virtualenv named .env", async () => {
    const box = sandbox("config:\nA: local");
    mkdirSync(box.path(".env"));
    expect(await box.check()).toMatchObject({ ok: true, warnings: [] });
  });

  test("that cannot be read are a problem, not a fall to the next provider", async () => {
    const box = sandbox("config:\nA: local");
    symlinkSync(".env", box.path(".env"));
    expect((await box.check()).problems).toMatchObject([{ code: "file_unreadable" }]);

    const locked = sandbox({ "unifig.yml": "config:\nA: local", ".env": "A=1" }).link();
    chmodSync(locked.dir, 0o755);
    chmodSync(locked.path(".env"), 0);
    const script =
      'const { checkFile } = require("unifig"); if (process.getuid() === 0) process.setuid(65534); checkFile("unifig.yml").then((r) => console.log(r.problems[0].message))';
    expect((await locked.node(["-e", script])).stdout).toContain(".env cannot be read (EACCES)");
  });
});

describe("a doubtful line", () => {
  const check = (text) =>
    sandbox({ "unifig.yml": "config:\nA: { optional: true }\nB: { optional: true }", ".env": text }).check();

  test.each([
    ["A=red#fox", "red", "cut short by a #", 1],
    ["\nA=#fox", undefined, "emptied by a #", 2],
    ['A="fox\nB=2', '"fox', "never closed", 1],
    ["A=“fox”", "“fox”", "curly quotes", 1],
    ['A="fox”', '"fox”', "never closed", 1],
    ['A="fox";', '"fox";', "after its closing quote", 1],
    ['A="C:\\new\\fox"', "C:\new\\fox", "Windows path", 1],
    ["A=fox\nB=1\nA=2", "2", "wins over line 1", 3],
    ["set A=fox", undefined, "does not set it", 1],
    ['$env:A = "fox"', undefined, "does not set it", 1],
    ["A fox", undefined, "does not set it", 1],
    ["A=1\nA+=fox", "1", "does not set it", 2],
    ["A=${HOST}/fox\nHOST=h", "${HOST}/fox", "is not expanded", 1],
    ['A="logs\\new\\reports"', "logs\new\reports", "Windows path", 1],
    ['A="fox" // note', '"fox" // note', "after its closing quote", 1],
    ["A='self' fox 'inline'", "self' fox 'inline", "loses its outer quotes", 1],
    ["a=fox", undefined, "letter case", 1],
    ["A:\nOTHER=fox", "OTHER=fox", "takes the next line", 1],
  ])("%j keeps dotenv's reading and warns", async (text, value, words, line) => {
    const { config, warnings } = await check(text);
    expect(config.a).toBe(value);
    expect(warnings).toMatchObject([
      { variable: "A", message: expect.stringContaining(words), location: { file: ".env", line } },
    ]);
    expect(textOf(warnings[0])).not.toContain("fox");
  });

  test("whose quote takes in the next key warns of both", async () => {
    expect((await check('A="one\nB=two"')).warnings).toMatchObject([
      { variable: "A" },
      { variable: "B", location: { line: 2 } },
    ]);
  });

  test("is not what a clean file has", async () => {
    const text = `# A=old\nexport A = "top\r\nmid#dle\r\nQUJD==" # note\nB=it's 5 # note#2\nUNUSED=x#y\nUNUSED="\nset OTHER=1\n`;
    const { config, warnings } = await check(text);
    expect(toObject(config)).toEqual({ A: "top\nmid#dle\nQUJD==", B: "it's 5" });
    expect(warnings).toEqual([]);
  });

  test("is warned of before the error that it causes", async () => {
    const warnings = [];
    const box = sandbox({ "unifig.yml": "config:\nA:", ".env": "set A=1" });
    await expect(box.load({ onWarning: (warning) => warnings.push(warning.code) })).rejects.toThrow(
      "A is required",
    );
    expect(warnings).toEqual(["suspect_value"]);
  });
});

const warningsOf = async (files, options) => (await sandbox(files).check(options)).warnings.map(textOf);
const fromDotenv = (text, more, options) =>
  warningsOf({ "unifig.yml": "config:\nA_KEY: { optional: true }", ".env": text, ...more }, options);

describe("a dotenv line", () => {
  test.each([
    ["A_KEY=-----BEGIN RSA PRIVATE KEY-----\nfoxQUJD\n-----END RSA PRIVATE KEY-----", "PEM key that is cut"],
    ['A_KEY={\n  "fox": 1\n}', "JSON over several lines"],
    ['A_KEY=[{"fox": 1},\n  {"b": 2}]', "JSON over several lines"],
    ["A_KEY=-Dfox \\\n  -Db=2", "does not continue the line"],
    ["A_KEY=fox\\\nmore", "does not continue the line"],
    [`A_KEY=${"foxQUJD0".repeat(8)}\nQUJDRA+/`, "cut to its first line"],
    ['A_KEY="encrypted:foxBHh0dGVyZmx5T3R0ZXI="', "dotenvx"],
    ["A_KEY=ENC[AES256_GCM,data:fox=,type:str]", "sops"],
    ["A_KEY=op://fox/item/field", "1Password"],
    ['A_KEY="fox\\!"', "backslash"],
    ['A_KEY="fox\\$1"', "backslash"],
    ['A_KEY="{\\"fox\\":1}"', "backslash"],
    ["A_KEY='-----BEGIN PRIVATE KEY-----\\nfox\\n-----END PRIVATE KEY-----'", "still written"],
    ["HOST=h\nA_KEY=fox.$HOST", "not expanded"],
    ["A_KEY=${OTHER:-fox}", "not expanded"],
  ])("%j warns", async (text, words) => {
    const warnings = await fromDotenv(text);
    expect(warnings).toEqual([expect.stringContaining(words)]);
    expect(warnings[0]).not.toContain("fox");
  });

  test.each([
    "A_KEY=pa$sw0rd9",
    'A_KEY="$2b$10$abcdefghijklmnopqrstuv"',
    "A_KEY=C:\\keys\\\nB=1",
    'A_KEY={"a":"b\\"c"}',
    "A_KEY={not-json\nB=1",
    "A_KEY='pa\\!ss'",
    "A_KEY=encrypted:no",
    'A_KEY="-----BEGIN PRIVATE KEY-----\\nQUJD\\n-----END PRIVATE KEY-----\\n"',
    "A_KEY=",
  ])("%j is quiet", async (text) => {
    expect(await fromDotenv(text)).toEqual([]);
  });

  test("that refers to a key of another file warns", async () => {
    expect(await fromDotenv("HOST=h", { ".env.local": "A_KEY=${HOST}" })).toHaveLength(1);
  });
});

test("a link to nothing is named", async () => {
  const box = sandbox("config:\nA: local");
  symlinkSync("gone", box.path(".env"));
  expect((await box.check()).warnings).toMatchObject([{ message: ".env is a link that leads nowhere" }]);
});
