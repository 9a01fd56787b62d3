// `expand: true` against two independent readings of the same text.

import { execFileSync } from "node:child_process";
import { parse } from "dotenv";
import { expand } from "dotenv-expand";
import fc from "fast-check";
import { explain } from "unifig";
import { describe, expect, test } from "vitest";
import { runs } from "../support/arbitraries.js";
import { lacks, sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

const withOptions = (options, body = "A:") => `config: { options: { dotenv: { ${options} } } }\n${body}`;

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
    expect(found.code).toBe("invalid_reference");
    expect(found.location.file).toBe(".env");
    expect(textOf(found)).not.toContain("town");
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

const MANIFEST = "config: { options: { dotenv: { expand: true } } }\nA:";
const DEFINED = "FULL=full\nEMPTY=\n";

function words(names, operators, depth) {
  const plain = fc.constantFrom("x", "-y", "/z:", "${FULL}", "$FULL/", "${EMPTY}");
  if (depth === 0) return plain;
  const reference = fc
    .tuple(fc.constantFrom(...names), fc.constantFrom(...operators), words(names, operators, depth - 1))
    .map(([name, operator, word]) => `\${${name}${operator}${word}}`);
  return fc
    .array(fc.oneof(plain, reference, reference), { minLength: 1, maxLength: 2 })
    .map((parts) => parts.join(""));
}

async function agrees(lines, theirs) {
  const box = sandbox(MANIFEST);
  for (const line of lines) {
    const text = `${DEFINED}A="[${line}]"\n`;
    const { config } = await box.write({ ".env": text }).check();
    expect(config?.a, line).toBe(theirs(text));
  }
}

test.skipIf(lacks("dash"))("every form reads as in dash", async () => {
  const lines = fc.sample(
    words(["FULL", "EMPTY", "UNSET", "A"], ["-", ":-", "+", ":+", "?", ":?"], 3),
    runs(300),
  );
  await agrees(lines, (text) => {
    try {
      return execFileSync("dash", ["-c", `${text}printf %s "$A"`], {
        encoding: "utf8",
        stdio: "pipe",
        env: { PATH: process.env.PATH },
      });
    } catch {
      return undefined;
    }
  });
});

// dotenv-expand has no `?`, and reads `-` and `+` on an empty value as `:-` and `:+`; the shell decides those.
test("the forms that dotenv-expand shares with the shell read as there", async () => {
  const simple = ["FULL", "UNSET"].flatMap((name) =>
    ["-", ":-", "+", ":+"].map((operator) => `\${${name}${operator}x}`),
  );
  const lines = [
    ...simple,
    "${EMPTY:-x}",
    "${EMPTY:+x}",
    "${UNSET:-${FULL}}",
    "${UNSET:-${EMPTY:-x}}",
    "$FULL/${FULL}",
    "\\$FULL",
  ];
  await agrees(lines, (text) => expand({ parsed: parse(text), processEnv: {} }).parsed.A);
});

test("a key in its own value means the process's, then an earlier line's, then a later file's", async () => {
  const read = async (files, processEnv = {}) =>
    (
      await sandbox({
        "unifig.yml": "config: { providers: dotenv, options: { dotenv: { expand: true } } }\nA:",
        ...files,
      }).load({ processEnv })
    ).a;
  expect(await read({ ".env": "A=${A:-x}" })).toBe("x");
  expect(await read({ ".env": "A=$A:b" }, { A: "outer" })).toBe("outer:b");
  expect(await read({ ".env": "A=a\nA=$A:b" })).toBe("a:b");
  expect(await read({ ".env.local": "A=$A:b", ".env": "A=base" })).toBe("base:b");
});

test("${NAME:?message} shows its message, unexpanded", async () => {
  expect(
    textOf(await soleProblem({ "unifig.yml": MANIFEST, ".env": "K=fox\nA=${HOST:?ask ops $K}" })),
  ).toMatch(/A needs HOST.*ask ops \$K/s);
});

test("what export writes reads back the same with expand on or off, or is refused", async () => {
  const box = sandbox("config: { providers: env }\nA:");
  for (const [A, status] of [
    ["pa$sw", 0],
    ["a\\$b", 0],
    ["it's $5", 0],
    ["${B}\n#", 0],
    ["it's' #$B\"", 1],
  ]) {
    const result = await box.cli("export --format dotenv", { env: { A } });
    expect(result.status, A).toBe(status);
    for (const manifest of status === 0 ? [MANIFEST, "config:\nA:"] : [])
      expect((await sandbox({ "unifig.yml": manifest, ".env": result.stdout }).load()).a).toBe(A);
  }
});
