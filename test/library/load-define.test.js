import { inspect } from "node:util";
import { defineConfig, toObject } from "unifig";
import { expect, test } from "vitest";
import { z } from "zod";
import { memory } from "../support/sandbox.js";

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
  expect(loaded.wait).toBe(162);
  expect(loaded.admin).toBe(81);
  expect(loaded.header).toBe("Bearer k");
  expect(JSON.parse(JSON.stringify(loaded)).header).toBe("********");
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
  expect(inspect(lazy)).toBe("{ apiKey: '********' }");
  expect(lazy.apiKey).toBe("k");
  expect({ ...lazy }).toEqual({ apiKey: "k" });
  expect(toObject(lazy)).toEqual({ API_KEY: "k" });
  expect(Object.isFrozen(lazy)).toBe(true);
  expect(mine.calls).toHaveLength(2);
});
