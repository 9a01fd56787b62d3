import { chmodSync, mkdirSync, symlinkSync } from "node:fs";
import { explain, toObject } from "unifig";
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
    expect([toObject(config), warnings]).toEqual([{ A: "top\nmid#dle\nQUJD==", B: "it's 5" }, []]);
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

describe("expand", () => {
  const project = (text) => ({ "unifig.yml": withOptions("expand: true"), ".env": text });

  test.each([
    ["A=$B-${C}\nB=b\nC=${B}c", "b-bc"],
    ["A=${OUTER}\nOUTER=file", "process"],
    ["A=${NONE:-${B}x}\nB=b", "bx"],
    ["A=[$EMPTY]\nEMPTY=", "[]"],
    ["A='$B'", "$B"],
    ["A=\\$B costs $5", "$B costs $5"],
    ["A=$RAW", "$OUTER"],
  ])("reads %j as %j", async (text, value) => {
    expect(await values(project(text), { processEnv: { OUTER: "process", RAW: "$OUTER" } })).toEqual({
      A: value,
    });
  });

  test.each(["A=up$town", "A=$B\nB=$A", "A=${B"])("refuses %j", async (text) => {
    const found = await soleProblem(project(text));
    expect([found.code, found.location.file, textOf(found).includes("town")]).toEqual([
      "invalid_reference",
      ".env",
      false,
    ]);
  });

  test("reports a cycle once, and knows a secret by its key", async () => {
    expect(
      (await soleProblem({ "unifig.yml": withOptions("expand: true", "A:\nB:"), ".env": "A=$B\nB=$A" }))
        .message,
    ).toContain("A -> B -> A");
    const files = {
      "unifig.yml": withOptions("expand: true, prefix: APP_", "A:\nB: { secret: true }"),
      ".env": "APP_A=x${APP_B}\nAPP_B=b",
    };
    expect(explain(await sandbox(files).load())[0].secret).toBe(true);
  });

  test("makes a value secret when it takes one in", async () => {
    expect(explain(await sandbox(project("A=x$B\nB=$API_KEY\nAPI_KEY=k")).load())[0].secret).toBe(true);
  });
});
