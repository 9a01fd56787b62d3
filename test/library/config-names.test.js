import { defineConfig, loadSync, toObject } from "unifig";
import { bind, local, number } from "unifig/runtime";
import { describe, expect, test } from "vitest";
import { soleProblem, values } from "../support/sandbox.js";

const NESTED = `config:
NAME: shop
MAIL: { value: { tls: { on: true } } }
CACHE:
  vars:
    REDIS: { vars: { MAX_SIZE: 5, PASSWORD: hunter22 } }
    DISK: { vars: { DIR: { optional: true } } }`;
const load = (manifest, options) => loadSync(manifest, "test", { processEnv: {}, ...options });

describe("accessors: declared", () => {
  const config = () =>
    load(
      "config: { accessors: declared }\nDATABASE_URL: x\nfiles: { vars: { max_size: 1 } }\nOLD: { value: 2, as: fresh }",
    );

  test("keeps each name, unless it has as", () => {
    expect(JSON.stringify(config())).toBe('{"DATABASE_URL":"x","files":{"max_size":1},"fresh":2}');
  });

  test("leaves the predicates as they are", () => {
    expect([config().hasDatabaseUrl(), config().files.hasMaxSize()]).toEqual([true, true]);
  });

  test("applies to the values that a function gets", () => {
    const manifest = {
      config: { accessors: "declared" },
      A_B: 1,
      C: { type: "integer", default: (values) => values.A_B + 1 },
    };
    expect(defineConfig(manifest).loadSync("test", { processEnv: {} }).C).toBe(2);
  });

  test.each(["get", "__proto__"])("cannot take the name %s", async (name) => {
    expect((await soleProblem(`config: { accessors: declared }\n${name}: 1`)).code).toBe("name_clash");
  });

  test("has no other spelling", async () => {
    expect((await soleProblem("config: { accessors: snake }")).message).toContain("camelCase or declared");
  });
});

describe("get and has", () => {
  test.each([
    ["CACHE.REDIS.MAX_SIZE", 5, true],
    ["cache.redis.max_size", 5, true],
    ["cache.redis.maxSize", 5, true],
    ["cache.disk.dir", undefined, false],
    ["mail.tls.on", true, true],
    ["mail.tls.off", undefined, false],
    ["mail.constructor", undefined, false],
  ])("%s", (path, value, has) => {
    const config = load(NESTED);
    expect([config.get(path), config.has(path)]).toEqual([value, has]);
  });

  test("a namespace is the object that its accessor gives", () => {
    const config = load(NESTED);
    expect(config.get("cache.redis")).toBe(config.cache.redis);
  });

  test("a namespace has a value if any of its variables has", () => {
    expect(["cache", "cache.disk"].map(load(NESTED).has)).toEqual([true, false]);
  });

  test.each(["cache.redis.max_sise", "name.length", "cache."])("%s is not declared", (path) => {
    expect(() => load(NESTED).get(path)).toThrow(`${path} is not declared`);
  });

  test("a mistyped path gets the nearest", () => {
    expect(() => load(NESTED).get("cache.redis.max_sise")).toThrow("Did you mean CACHE.REDIS.MAX_SIZE?");
  });
});

describe("the nested shape", () => {
  const SHAPE = {
    NAME: "shop",
    MAIL: { tls: { on: true } },
    CACHE: { REDIS: { MAX_SIZE: 5, PASSWORD: "hunter22" }, DISK: { DIR: undefined } },
  };

  test("toObject gives it under the declared names", () => {
    expect(toObject(load(NESTED), { nested: true })).toStrictEqual(SHAPE);
  });

  test("overrides accepts it", () => {
    const overrides = { ...SHAPE, MAIL: { a: 1 }, CACHE: { ...SHAPE.CACHE, DISK: { DIR: "/d" } } };
    expect(toObject(load(NESTED, { overrides }), { nested: true })).toEqual(overrides);
  });

  test.each([
    [{ cache: { redis: { prot: 1 } } }, "cache.redis.prot is not declared"],
    [{ cache: 1 }, "but as a namespace"],
  ])("overrides refuses %j", async (overrides, message) => {
    expect((await soleProblem(NESTED, { overrides })).message).toContain(message);
  });

  test("a module that has only accessors finds the declared names", () => {
    const variables = [
      { name: "MY_DB_POOL_SIZE", path: ["myDb", "poolSize"], type: "number", value: { data: 5 } },
    ];
    const manifest = { format: 1, file: "unifig.yml", providers: { names: ["local"] }, variables };
    const config = bind({ dir: ".", providers: { local }, types: { number }, manifest }).loadSync("test");
    expect(toObject(config, { nested: true })).toEqual({ MY_DB: { POOL_SIZE: 5 } });
  });
});

test.each([
  ["development", "dev"],
  ["test", "named"],
  ["production", "base"],
  ["staging", "base"],
])("!production under envs, in %s", async (env, value) => {
  const manifest = `config:
  envs: { development: , test: , production: , staging: { extends: production } }
A: { value: base, envs: { test: named, "!production": dev } }`;
  expect(await values(manifest, { env })).toEqual({ A: value });
});
