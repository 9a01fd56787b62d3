import { inspect } from "node:util";
import { defineConfig, explain, toEnv, toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { memory, sandbox } from "../support/sandbox.js";

describe("the config", () => {
  const manifest =
    "config:\nDATABASE_URL: a\nlog-level: b\nS3_BUCKET: c\napiBase: d\nOFF: false\nSENTRY_DSN: { optional: true }\nX: { value: e, as: other }";

  test("has camelCase accessors and predicates, and nothing else", async () => {
    const config = await sandbox(manifest).load();
    const accessors = ["databaseUrl", "logLevel", "s3Bucket", "apiBase", "off", "sentryDsn", "other"];
    const predicates = [
      "hasDatabaseUrl",
      "hasLogLevel",
      "hasS3Bucket",
      "hasApiBase",
      "hasOff",
      "hasSentryDsn",
      "hasOther",
    ];
    expect(Object.keys(config)).toEqual(accessors);
    expect(new Set(Reflect.ownKeys(config))).toEqual(
      new Set([...accessors, ...predicates, "get", "has", "toJSON", inspect.custom]),
    );
    expect(predicates.map((name) => config[name]())).toEqual([true, true, true, true, true, false, true]);
  });

  test("is frozen at every level", async () => {
    const config = await sandbox("config:\nDB: { vars: { HOST: h, PASSWORD: p } }").load();
    for (const change of [{ host: "x" }, { password: "x" }, { more: "x" }])
      expect(() => Object.assign(config.db, change)).toThrow(TypeError);
    expect(() => Object.assign(config, { db: {} })).toThrow(TypeError);
  });

  test("gets by declared name in any case, and throws for others", async () => {
    const { get, has } = await sandbox(manifest).load();
    expect([get("database_url"), get("LOG-LEVEL"), has("sentry_dsn"), has("OFF")]).toEqual([
      "a",
      "b",
      false,
      true,
    ]);
    for (const ask of [get, has]) {
      expect(() => ask("DATABASE_ULR")).toThrow(
        expect.objectContaining({
          problems: [expect.objectContaining({ code: "undeclared", hint: "Did you mean DATABASE_URL?" })],
        }),
      );
    }
  });
});

describe("secrets", () => {
  test.each([
    ["API_KEY: x", true],
    ["KEY_ID: x", true],
    ["db-pass: x", true],
    ["stripeSecret: x", true],
    ["TOKEN2: x", true],
    ["A: { value: x, secret: true }", true],
    ["A: { providers: store }", true],
    ["A: { providers: files, keys: { files: unifig.yml } }", true],
    ["MONKEY: x", false],
    ["PASSPORT_KEYBOARD: x", false],
    ["PUBLIC_KEY: { value: x, secret: false }", false],
    ["A: { providers: store, secret: false }", false],
  ])("%s: %s", async (line, secret) => {
    const providers = { store: memory({ A: "x" }, { remote: true }) };
    const [found] = explain(
      await sandbox(`config: { options: { files: { dir: . } } }\n${line}`).load({ providers }),
    );
    expect([found.secret, found.value]).toEqual([secret, secret ? "********" : "x"]);
  });

  test("are masked in every print-out, and real in getters, toObject and toEnv", async () => {
    const config = await sandbox(`config:
DB: { vars: { PASSWORD: hunter2, URL: "pg://me:hun/ter2@h/db?password=hunter2" } }
URLS: { type: list, value: ["a://u:hunter2@h", "b://h"] }
DSN: { type: dsn, value: "a://u:hunter2@h" }
BIG: { type: bigint, value: 1 }`).load();
    expect(JSON.parse(JSON.stringify(config))).toEqual({
      db: { password: "********", url: "pg://me:********@h/db?password=********" },
      urls: ["a://u:********@h", "b://h"],
      dsn: "a://u:********@h",
      big: "1",
    });
    const printed = [config, config.db, config.dsn, explain(config)].flatMap((each) => [
      inspect(each, { depth: null }),
      inspect(each, { depth: null, showHidden: true, customInspect: false }),
    ]);
    expect(printed.join()).not.toContain("ter2");
    expect([
      config.db.password,
      { ...config.db }.password,
      toObject(config).DB_PASSWORD,
      toEnv(config).DB_PASSWORD,
    ]).toEqual(new Array(4).fill("hunter2"));
  });

  test("that end in a new line are kept, with a warning unless trim is set", async () => {
    const manifest = "config:\nA_KEY:\nB_KEY: { trim: true }\nC_KEY: { trim: false }\nPEM_KEY:\nPLAIN:";
    const processEnv = { A_KEY: "a\n", B_KEY: "b\n", C_KEY: "c\n", PEM_KEY: "one\ntwo\n", PLAIN: "d\n" };
    const { config, warnings } = await sandbox(manifest).check({ processEnv });
    expect(toObject(config)).toEqual({ ...processEnv, B_KEY: "b" });
    expect(warnings).toMatchObject([{ variable: "A_KEY", hint: expect.stringContaining("trim: true") }]);
  });
});

describe("defineConfig", () => {
  const config = { providers: ["env", "local"] };
  const options = (processEnv = {}) => ({ processEnv });

  test("takes parsers, schemas and regular expressions", () => {
    const manifest = {
      config,
      A: { type: (text) => text.split("") },
      B: { type: z.coerce.number() },
      C: { pattern: /^x/gi },
    };
    expect({ ...defineConfig(manifest).loadSync("test", options({ A: "ab", B: "2", C: "X" })) }).toEqual({
      a: ["a", "b"],
      b: 2,
      c: "X",
    });
  });

  test("computes defaults from other values in any order, and passes secrecy on", () => {
    const loaded = defineConfig({
      config,
      WAIT: { type: "duration", default: (values) => values.admin * 2 },
      ADMIN: { type: "port", default: ({ http }) => http.port + 1 },
      HEADER: { default: (values) => `Bearer ${values.get("API_KEY")}` },
      HTTP: { vars: { PORT: 80 } },
      API_KEY: null,
    }).loadSync("test", options({ API_KEY: "k" }));
    expect([loaded.wait, loaded.admin, loaded.header, JSON.parse(JSON.stringify(loaded)).header]).toEqual([
      162,
      81,
      "Bearer k",
      "********",
    ]);
  });

  test.each([
    [{ A: { requiredIf: (values) => values.n > 1 }, N: 2 }, "missing_required"],
    [{ A: { requiredIf: (values) => values.nope.x } }, "rule_failed"],
    [{ A: { default: (values) => values.b }, B: { default: (values) => values.a } }, "invalid_reference"],
    [{ A: { default: (values) => values.n.toFixed() }, N: { type: "port" } }, "missing_required"],
    [{ A: { type: "json", default: async () => 1 } }, "invalid_value"],
    [{ A: { type: Boolean } }, "invalid_manifest"],
    [{ A: { value: () => 1 } }, "invalid_manifest"],
    [{ A: { optinal: true } }, "invalid_manifest"],
  ])("reports one problem for manifest %#", async (variables, code) => {
    expect((await defineConfig({ config, ...variables }).check("test", options())).problems).toMatchObject([
      { code },
    ]);
  });

  test("lazy loads once, at the first use, and tries again after a failure", () => {
    const store = {};
    const mine = memory(store);
    const lazy = defineConfig({ config: { providers: "mine" }, API_KEY: null }).lazy("test", {
      providers: { mine },
    });
    expect(mine.calls).toHaveLength(0);
    expect(() => lazy.apiKey).toThrow("API_KEY is required");
    store.API_KEY = "k";
    expect([inspect(lazy), lazy.apiKey, { ...lazy }, toObject(lazy), Object.isFrozen(lazy)]).toEqual([
      "{ apiKey: '********' }",
      "k",
      { apiKey: "k" },
      { API_KEY: "k" },
      true,
    ]);
    expect(mine.calls).toHaveLength(2);
  });
});
