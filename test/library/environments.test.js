import { explain } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, sandbox, soleProblem, values } from "../support/sandbox.js";

const LAYERED = `config:
  envs:
    development:
    production:
    ci:
    staging: { extends: production }
    canary: { extends: production }
NAME: \${unifig.env}
A:
  value: base
  envs:
    ci: { value: ci }
    production, ci: { value: shared }
    staging: staged
    development: { value: null }
B: { value: b, only: production }`;

describe("environments", () => {
  test.each([
    ["development", { NAME: "development", A: "base" }],
    ["production", { NAME: "production", A: "shared", B: "b" }],
    ["ci", { NAME: "ci", A: "ci" }],
    ["canary", { NAME: "canary", A: "shared", B: "b" }],
    ["production, ci", { NAME: "production", A: "ci", B: "b" }],
    ["staging,canary", { NAME: "staging", A: "staged", B: "b" }],
  ])("%s gives %j", async (env, expected) => {
    expect(await values(LAYERED, { env })).toEqual(expected);
  });

  test.each([
    ["given", { UNIFIG_ENV: "u", NODE_ENV: "n" }, "given"],
    [undefined, { UNIFIG_ENV: "u", NODE_ENV: "n" }, "u"],
    [undefined, { UNIFIG_ENV: " ", NODE_ENV: "n " }, "n"],
    [undefined, {}, "development"],
    ["constructor", {}, "constructor"],
  ])("%s with %j is %s", async (env, processEnv, name) => {
    expect(await values("config:\nNAME: { value: '${unifig.env}', envs: {} }", { env, processEnv })).toEqual({
      NAME: name,
    });
  });

  test("that are not listed are a problem, selected or mentioned", async () => {
    expect(await soleProblem(LAYERED, { env: "prodution" })).toMatchObject({
      code: "unknown_env",
      hint: "Did you mean production?",
    });
    for (const line of ["C: { envs: { 'ci, stagng': x } }", "C: { only: [stagng] }"]) {
      expect(await soleProblem(`${LAYERED}\n${line}`)).toMatchObject({
        code: "unknown_env",
        hint: "Did you mean staging?",
        location: { line: 17 },
      });
    }
  });

  test("cannot extend each other in a ring", async () => {
    expect(
      (await soleProblem("config: { envs: { a: { extends: b }, b: { extends: a } } }", { env: "a" })).message,
    ).toContain("a -> b -> a");
  });

  test("override single options", async () => {
    const mine = {
      read: (requests, { options }) => requests.map(() => ({ value: `${options.x}${options.y}` })),
    };
    const manifest =
      "config: { providers: mine, options: { mine: { x: 1, y: 2 } }, envs: { a: { options: { mine: { y: 3, x: null } } } } }\nA:";
    expect(await values(manifest, { env: "a", providers: { mine } })).toEqual({ A: "13" });
  });

  test("do not look up what only others have", async () => {
    const mine = memory({ A: "a" });
    expect([
      await values("config: { providers: mine }\nA: { only: production }", { providers: { mine } }),
      mine.calls,
    ]).toEqual([{}, []]);
  });
});

describe("namespaces", () => {
  test("nest accessors, join names and hand settings down", async () => {
    const config = await sandbox(`config: { stripPrefix: APP_ }
APP_DB:
  optional: true
  envs: { development: { secret: true } }
  vars:
    HOST: { value: h, secret: false }
    POOL: { as: connections, vars: { MAX: 5, MIN: } }`).load();
    expect([config.db.host, config.db.connections.max, config.db.connections.hasMin()]).toEqual([
      "h",
      "5",
      false,
    ]);
    expect(explain(config).map(({ name, secret }) => [name, secret])).toEqual([
      ["APP_DB_HOST", false],
      ["APP_DB_POOL_MAX", true],
      ["APP_DB_POOL_MIN", true],
    ]);
  });
});

describe("include", () => {
  test("merges setting by setting, and the including file wins", async () => {
    const files = {
      "unifig.yml": "config: { include: [shared/a.yml, shared/b.yml] }\nPORT: 81\nDB: { vars: { USER: me } }",
      "shared/a.yml": "config: { include: base.yml }\nLEVEL: a",
      "shared/b.yml": "config: { include: base.yml }",
      "shared/base.yml": "PORT: { type: string, value: 80 }\nLEVEL: base\nDB: { vars: { HOST: h } }",
    };
    expect(await values(files)).toEqual({ PORT: "81", LEVEL: "a", DB_HOST: "h", DB_USER: "me" });
  });

  test("keeps paths relative to the file that names them", async () => {
    const box = sandbox({
      "unifig.yml": "config: { include: sub/a.yml }\nA:",
      "sub/a.yml":
        "config: { options: { dotenv: { files: vars.env } } }\nCERT: { type: path, default: ca.pem }",
      "sub/vars.env": "A=1",
    });
    expect({ ...(await box.load()) }).toEqual({ a: "1", cert: box.path("sub/ca.pem") });
  });

  test.each([
    ["\nA: { optinal: true }", "invalid_manifest", "optinal", 2],
    ["config: { include: ../unifig.yml }", "invalid_manifest", "unifig.yml -> sub/a.yml -> unifig.yml", 1],
    ["\n\nconfig: { include: gone.yml }", "file_not_found", "sub/gone.yml", 3],
    ["A: [", "yaml_syntax", "sub/a.yml", 1],
  ])("places a problem in the included file: %j", async (text, code, words, line) => {
    const found = await soleProblem({ "unifig.yml": "config: { include: sub/a.yml }", "sub/a.yml": text });
    expect(found).toMatchObject({
      code,
      message: expect.stringContaining(words),
      location: { file: "sub/a.yml", line },
    });
  });
});
