import { inspect } from "node:util";
import { explain, toEnv, toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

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
    expect(get("database_url")).toBe("a");
    expect(get("LOG-LEVEL")).toBe("b");
    expect(has("sentry_dsn")).toBe(false);
    expect(has("OFF")).toBe(true);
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
    expect(config.db.password).toBe("hunter2");
    expect({ ...config.db }.password).toBe("hunter2");
    expect(toObject(config).DB_PASSWORD).toBe("hunter2");
    expect(toEnv(config).DB_PASSWORD).toBe("hunter2");
  });
});
