import { inspect } from "node:util";
import { explain, redactor, toEnv } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, sandbox, soleProblem, values } from "../support/sandbox.js";

const one = (declaration) => `config:\nA: ${declaration}`;
const given = (A) => ({ processEnv: { A } });

describe("a list of types", () => {
  test.each([
    ["{ type: [duration, integer] }", "2s", 2000],
    ["{ type: [duration, integer] }", "-1", -1],
    ["{ type: [bool, int] }", "1", true],
    ["{ type: [int, bool] }", "1", 1],
    ["{ type: [integer, string] }", " x ", " x "],
    ["{ type: [enum, integer], choices: [auto], min: 1 }", "auto", "auto"],
    ["{ type: [enum, integer], choices: [auto], min: 1 }", "4", 4],
    ["{ type: [boolean, list], items: port, separator: ; }", "1;2", [1, 2]],
    ["{ type: [port] }", "80", 80],
  ])("%s reads %j", async (declaration, text, A) => {
    expect(await values(one(declaration), given(text))).toEqual({ A });
  });

  test.each([
    ["{ type: [duration, integer] }", "canary", "A is not valid: expected a duration or an integer"],
    [
      "{ type: [integer, enum], choices: [auto] }",
      "canary",
      "expected an integer or one of its choices (auto)",
    ],
    ["{ type: [integer, string], max: 5 }", "10", "expected at most 5"],
    ["{ type: [] }", "", "must not be an empty list"],
    ["{ type: [string, integer] }", "", "after string"],
    ["{ type: [integer, boolean], choices: [1] }", "", "needs enum among its types"],
    ["{ type: [duration, integer], max: 1h }", "", "has a max that is not an integer"],
    ["{ type: [integer, durtion] }", "", "unknown type, durtion"],
  ])("%s refuses %j", async (declaration, text, message) => {
    expect((await soleProblem(one(declaration), given(text))).message).toContain(message);
  });

  test.each([2000, -1])("an override of %d reads back", async (A) => {
    expect(await values(one("{ type: [duration, integer] }"), { overrides: { A } })).toEqual({ A });
  });

  test("moves on when an async type of the user's refuses", async () => {
    const types = { never: () => Promise.reject(new Error("no")) };
    expect(await values(one("{ type: [never, integer] }"), { ...given("1"), types })).toEqual({ A: 1 });
  });

  test("the type that accepted makes the text for other programs", async () => {
    expect(toEnv(await sandbox(one("{ type: [boolean, string] }")).load(given("yes")))).toEqual({
      A: "true",
    });
  });

  test.each([
    ["json", '{"password": "canary-123"}'],
    ["yaml", "password: canary-123"],
    ["dsn", "postgres://u:canary-123@h/db"],
  ])("credentials in a %s are masked", async (type, text) => {
    const config = await sandbox(one(`{ type: [boolean, ${type}] }`)).load(given(text));
    expect(inspect(config) + redactor(config)("canary-123")).not.toContain("canary");
  });

  test("explain names them all", async () => {
    expect(explain(await sandbox(one("{ type: [duration, int], value: 1s }")).load())[0].type).toBe(
      "duration or integer",
    );
  });
});

describe("binary", () => {
  const BYTES = new Uint8Array([0xfb, 0xff, 0x00, 0xfe]);

  test.each(["+/8A/g==", "-_8A_g", " +/8A\n/g==\n"])("reads %j", async (text) => {
    expect(await values(one("{ type: binary }"), given(text))).toStrictEqual({ A: BYTES });
  });

  test.each([
    ["{ type: binary }", "not*base64", "expected base64"],
    ["{ type: binary, min: 32 }", "AAAA", "expected at least 32 bytes"],
    ["{ type: binary, base64: true }", "", "cannot have base64"],
  ])("%s refuses %j", async (declaration, text, message) => {
    expect((await soleProblem(one(declaration), given(text))).message).toContain(message);
  });

  test("bytes from code are the value, even if they are text", async () => {
    const A = new TextEncoder().encode("AAAA");
    expect(await values(one("{ type: binary }"), { overrides: { A } })).toEqual({ A });
  });

  test.each([
    ["base64", new TextEncoder().encode("+/8A/g==")],
    ["not text", BYTES],
  ])("a provider may give bytes that are %s", async (_, A) => {
    const providers = { store: memory({ A }) };
    expect(await values("config: { providers: store }\nA: { type: binary }", { providers })).toEqual({
      A: BYTES,
    });
  });

  test("prints as base64, unless it is secret", async () => {
    const manifest =
      "config:\nA: { type: binary, value: AQI= }\nB: { type: list, items: binary, value: [AQI=] }\nKEY: { type: binary, value: AQI= }";
    expect(JSON.stringify(await sandbox(manifest).load())).toBe('{"a":"AQI=","b":["AQI="],"key":"********"}');
  });

  test("a secret is masked as hexadecimal and as text too", async () => {
    const key = Buffer.from("canary-0123456789");
    const config = await sandbox(one("{ type: binary, secret: true }")).load(given(key.toString("base64")));
    expect(redactor(config)(`${key} ${key.toString("hex")}`)).toBe("******** ********");
  });

  test.each([
    ["get A", "AQI=\n"],
    ["export --format json", '{\n  "A": "AQI="\n}\n'],
  ])("unifig %s gives base64", async (words, stdout) => {
    expect((await sandbox(one("{ type: binary, value: AQI= }")).cli(words)).stdout).toBe(stdout);
  });

  test("a user's own type of that name wins, with no warning", async () => {
    const types = { binary: (text) => Number.parseInt(text, 2) };
    const result = await sandbox(one("{ type: binary, base64: true }")).check({
      ...given(btoa("101")),
      types,
    });
    expect([result.config.a, result.warnings]).toEqual([5, []]);
  });

  test.each([
    ["generate --out gen.mjs", "Uint8Array"],
    ["generate --out gen.mjs --require own.mjs", 'Parsed<Types["binary"]>'],
  ])("it also wins in the module of unifig %s", async (words, declared) => {
    const box = sandbox({
      "unifig.yml": one("{ type: binary, value: '101' }"),
      "own.mjs": "export const types = { binary: (text) => parseInt(text, 2) };",
      "app.mjs":
        'import { loadSync } from "./gen.mjs";\nimport { types } from "./own.mjs";\nconsole.log(loadSync("test", { types }).a);',
    }).link();
    await box.cli(words);
    expect([(await box.node(["app.mjs"])).stdout, box.read("gen.d.mts")]).toEqual([
      "5\n",
      expect.stringContaining(declared),
    ]);
  });
});

test.each([
  ['{ default: "" }', ""],
  ['{ default: "", optional: true }', undefined],
])("%s gives %j", async (declaration, A) => {
  expect(await values(one(declaration))).toEqual({ A });
});
