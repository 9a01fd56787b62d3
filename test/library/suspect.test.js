// Values that load, but are probably not what was meant; and their neighbours, which must stay quiet.
import { symlinkSync } from "node:fs";
import { toEnv, toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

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

test.each([
  ["A_KEY:", '"fox"', "in quotes"],
  ["A_KEY:", "fox\r", "carriage return"],
  ["A_KEY:", "@Microsoft.KeyVault(SecretUri=https://fox)", "Key Vault reference"],
  ["A_KEY: { type: integer }", "0640", "octal"],
  ["A_KEY: { trim: false }", "fox\r", undefined],
  ["A_KEY: { secret: false }", '"fox"', undefined],
  ["A_KEY: { type: integer }", "09", undefined],
])("%s set to %j warns of: %s", async (declared, A_KEY, words) => {
  expect(await warningsOf(`config:\n${declared}`, { processEnv: { A_KEY } })).toEqual(
    words ? [expect.stringContaining(words)] : [],
  );
});

test("a mounted file in another spelling is named", async () => {
  const files = {
    "unifig.yml": "config: { providers: [files, local], options: { files: { dir: m } } }\nDB_PASS: x",
    "m/db-pass": "y",
  };
  expect(await warningsOf(files)).toEqual([expect.stringContaining("db-pass")]);
});

test.each([
  ["'4100'", "quotes"],
  ["tcp://10.0.0.7:4100", "Kubernetes"],
  ["4100 # web", "comment"],
  ["${WEB_4100}", "reference"],
  ["\u200b4100", "invisible"],
])("the refusal of %j describes it", async (PORT, words) => {
  const text = textOf(await soleProblem("config:\nPORT: { type: port }", { processEnv: { PORT } }));
  expect([text.includes(words), text.includes("4100")]).toEqual([true, false]);
});

describe("an empty value", () => {
  const RELAY = { "unifig.yml": "config:\nRELAY: { optional: true }", ".env": "RELAY=live" };

  test.each([
    [{ ".env.test": 'RELAY=""' }, {}, 1],
    [{ ".env.test": "RELAY=" }, {}, 1],
    [{}, { processEnv: { RELAY: "" } }, 1],
    [{}, { overrides: { RELAY: "" } }, 1],
    [{ ".env.test.local": "RELAY=" }, {}, 0],
    [{ ".env.test": 'RELAY=""', ".env.example": 'RELAY=""' }, {}, 0],
  ])("in %j %j lets the live one through, with %i warnings", async (files, options, count) => {
    const { config, warnings } = await sandbox({ ...RELAY, ...files }).check({ env: "test", ...options });
    expect([config.relay, warnings.length]).toEqual(["live", count]);
  });

  test("written for one environment over a default warns, and a blank reference does not", async () => {
    const manifest = (value) =>
      `config:\nB: { optional: true }\nA: { default: x, envs: { development: "${value}" } }`;
    expect([(await warningsOf(manifest(""))).length, (await warningsOf(manifest("${B:-}"))).length]).toEqual([
      1, 0,
    ]);
  });

  test.each([
    [{ ".env.local": "A=", ".env": "A=live" }, {}],
    [{}, { processEnv: { A: "" } }],
    [{}, { overrides: { A: "" } }],
    [{}, { providers: { store: memory({ A: "" }) } }],
  ])("with allowEmpty ends the chain: %j %j", async (files, options) => {
    const manifest = "config: { providers: [env, dotenv, store] }\nA: { allowEmpty: true, default: live }";
    const { config, warnings } = await sandbox({ "unifig.yml": manifest, ...files }).check({
      providers: { store: memory({}) },
      ...options,
    });
    expect([config.a, config.hasA(), toEnv(config), warnings]).toEqual(["", true, { A: "" }, []]);
  });

  test("with allowEmpty is the empty value of its type, if that has one", async () => {
    const manifest = (type) =>
      `config:\nA: { type: ${type}, allowEmpty: true, default: "" }\nB: { requiredIf: A }\nC: "\${A:-none}"`;
    expect(await values(manifest("url"))).toEqual({ A: "", C: "none" });
    expect((await values(manifest("list"))).A).toEqual([]);
    expect((await soleProblem(manifest("port"))).code).toBe("invalid_value");
  });
});

describe("a reference in a URL", () => {
  const check = (value, PASSWORD) =>
    sandbox(`config:\nPASSWORD:\nDB: { type: dsn, value: '${value}' }`).check({ processEnv: { PASSWORD } });

  test.each(["a%41", "a/b#c?d@e:f é'"])("is percent-encoded with |url: %s", async (password) => {
    const { config, warnings } = await check("pg://u:${PASSWORD|url}@h/db", password);
    expect([config.db.password, warnings]).toEqual([password, []]);
  });

  test.each([
    ["pg://u:${PASSWORD}@h/db", "a%41", 1],
    ["pg://h/db?password=${PASSWORD}", "a&b", 1],
    ["pg://u:${PASSWORD}@h/db", "a$b!-_", 0],
    ["pg://h/${PASSWORD}", "a/b", 0],
  ])("%s with %s gives %i warnings", async (value, password, count) => {
    expect((await check(value, password)).warnings.map(textOf)).toEqual(
      new Array(count).fill(expect.stringContaining("${PASSWORD|url}")),
    );
  });
});

describe("a driver's address", () => {
  const read = (type, A) => sandbox(`config:\nA: { type: ${type} }`).check({ processEnv: { A } });

  test.each([
    [
      "postgresql://u:p@/shop?host=/run/pg",
      { user: "u", password: "p", host: undefined, database: "shop", params: { host: "/run/pg" } },
    ],
    ["file:./dev.db?mode=ro", { scheme: "file", path: "./dev.db", params: { mode: "ro" } }],
    ["sqlite::memory:", { database: ":memory:" }],
    [
      "sqlserver://h:1433;database=x;user=u;password={a;b#};encrypt=true",
      { host: "h", port: 1433, database: "x", user: "u", password: "a;b#", params: { encrypt: "true" } },
    ],
    ["sqlserver://h\\sql;initial catalog=x", { host: "h\\sql", database: "x" }],
    ["mongodb://u:p@a:27017,[::1]:27018/shop?replicaSet=r", "several hosts"],
    ["nats://a:4222,nats://b:4222", "several hosts"],
    ["jdbc:postgresql://h:5432/db", "inside another"],
    ["jdbc:oracle:thin:@h:1521:x", "inside another"],
    ["mysql://u:p@tcp(h:3306)/db", "inside another"],
  ])("%s is a url", async (text, dsn) => {
    expect(toObject((await read("url", text)).config)).toEqual({ A: text });
    const { config, problems } = await read("dsn", text);
    if (typeof dsn === "string") expect(problems[0].message).toContain(dsn);
    else expect(config.a).toMatchObject(dsn);
  });

  test.each([
    "host:5432",
    "file:5432/db",
    "u:p@h/db",
    "mongodb://a:x,b:1/db",
    "mongodb://a:1,/db",
    "https://a:1,b:2",
    "pg://u@",
    "jdbc:",
  ])("%s is not", async (text) => expect((await read("url", text)).ok).toBe(false));
});

test("port 0 needs min: 0, and a map's entry splits at its first =", async () => {
  expect(
    await values(
      "config:\nA: { type: port, min: 0, value: 0 }\nB: { type: map, separator: ;, value: 'dn=cn=a,dc=b;c=d' }",
    ),
  ).toEqual({
    A: 0,
    B: { dn: "cn=a,dc=b", c: "d" },
  });
  expect((await soleProblem("config:\nA: { type: port, max: 9, value: 0 }")).code).toBe("invalid_value");
});

test("a type of the caller's that a built-in one hides is named", async () => {
  expect(await warningsOf("config:", { types: { int: Number, mine: Number } })).toEqual([
    expect.stringContaining("types.int is ignored"),
  ]);
});

describe("with no environment named", () => {
  const SPLIT = "A: { default: live, envs: { development: dev } }";
  const POD = { KUBERNETES_SERVICE_HOST: "x" };

  test.each([
    [`config:\n${SPLIT}`, POD, 1],
    ["config:\nA: a-${unifig.env}", { AWS_LAMBDA_FUNCTION_NAME: "f" }, 1],
    [`config:\n${SPLIT}`, {}, 0],
    [`config:\n${SPLIT}`, { ...POD, NODE_ENV: "development" }, 0],
    [`config: { defaultEnv: development }\n${SPLIT}`, POD, 0],
    ["config:\nA: a", POD, 0],
  ])("%j in %j gives %i warnings", async (manifest, processEnv, count) => {
    expect(await warningsOf(manifest, { processEnv })).toEqual(
      new Array(count).fill(expect.stringContaining("UNIFIG_ENV")),
    );
  });

  test("defaultEnv names one, or makes it a problem", async () => {
    expect(await values(`config: { defaultEnv: production }\n${SPLIT}`)).toEqual({ A: "live" });
    expect(await soleProblem(`config: { defaultEnv: false }\n${SPLIT}`)).toMatchObject({
      code: "unknown_env",
      hint: expect.stringContaining("UNIFIG_ENV"),
    });
    expect(await values(`config: { defaultEnv: false }\n${SPLIT}`, { env: "development" })).toEqual({
      A: "dev",
    });
    expect((await soleProblem("config: { defaultEnv: prod, envs: { production: } }")).hint).toContain(
      "production",
    );
  });
});

test.each([".env.test", "./config/.env", "prod.env", "unifig.yml"])(
  "%s is refused as an environment",
  async (env) => {
    expect(await soleProblem("config:", { env })).toMatchObject({
      code: "unknown_env",
      message: expect.stringContaining("name of a file"),
    });
  },
);
