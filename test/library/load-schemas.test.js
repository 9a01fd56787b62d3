import { defineConfig, explain, fromSchemas, toEnv, toObject } from "unifig";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { memory, sandbox, textOf } from "../support/sandbox.js";

const check = (shape, options, config = { providers: "env" }) =>
  defineConfig({ config, ...fromSchemas(shape) }).check("test", { processEnv: {}, ...options });

const SCHEMAS = {
  text: z.string(),
  optional: z.string().optional(),
  nullable: z.string().nullable().default(null),
  number: z.number(),
  coerced: z.coerce.number().int().default(3000),
  flag: z.stringbool().default(false),
  choice: z.enum(["1", "true"]).catch("1"),
  split: z
    .string()
    .prefault("a,b")
    .transform((text) => text.split(",")),
  vanishing: z.string().transform((text) => (text === "true" ? undefined : text)),
  valibot: v.optional(
    v.pipe(
      v.string(),
      v.transform((text) => text.length),
    ),
    "four",
  ),
};

test.each(Object.keys(SCHEMAS))("%s decides as it does on the environment itself", async (name) => {
  for (const A of [undefined, "1", " 1 ", "1.5", "true", "a,b", "[5]", "{}"]) {
    const { issues, value } = SCHEMAS[name]["~standard"].validate(A);
    const { ok, config } = await check({ A: SCHEMAS[name] }, { processEnv: { A } });
    expect({ A, ok, value: config?.a, has: config?.hasA() }).toEqual(
      issues ? { A, ok: false } : { A, ok: true, value, has: value !== undefined },
    );
  }
});

test("a blank is missing, so it is not coerced to 0", async () => {
  expect((await check({ A: SCHEMAS.coerced }, { processEnv: { A: "" } })).config.a).toBe(3000);
});

test("one report has every problem, with descriptions", async () => {
  const { problems } = await check(
    { A: z.string().describe("The shop."), B: z.url() },
    { processEnv: { B: "x" } },
  );
  expect(problems).toMatchObject([
    { code: "missing_required", variable: "A", hint: "The shop." },
    { code: "invalid_value", variable: "B" },
  ]);
});

test("a schema's message holds no value", async () => {
  const A = z.string().refine(() => false, { error: ({ input }) => `bad: ${input}` });
  expect(textOf((await check({ A }, { processEnv: { A: "canary-123" } })).problems[0])).toContain(
    "bad: ********",
  );
});

test("a schema that throws on a missing value needs one", async () => {
  const { problems } = await check({ A: z.preprocess((text) => text.trim(), z.string()) });
  expect(problems).toMatchObject([{ code: "missing_required" }]);
});

test("an async schema supplies its default", async () => {
  const A = z
    .string()
    .optional()
    .transform(async (text) => text ?? "late");
  expect((await check({ A })).config.a).toBe("late");
});

test("a secret's default and a store's value are masked", async () => {
  const providers = { store: memory({ B: "stored" }, { remote: true }) };
  const { config } = await check(
    { API_KEY: z.string().default("canary"), B: z.string() },
    { providers },
    { providers: "store" },
  );
  expect(explain(config).map(({ value, provider }) => [value, provider])).toEqual([
    ["********", "default"],
    ["********", "store"],
  ]);
});

test("a default's secret fields are masked", async () => {
  const { config } = await check({
    DB: z.object({ password: z.string() }).default({ password: "canary-123" }),
  });
  expect(JSON.stringify(config)).not.toContain("canary");
});

test("data from a file or from code reaches a schema as data", async () => {
  const { dir } = sandbox({ "a.yml": "port: 80\npool: { size: 5 }" });
  const shape = { PORT: z.number(), POOL: z.object({ size: z.number() }), ON: z.boolean() };
  const header = { providers: "configFile", options: { configFile: { files: "a.yml" } } };
  const { config } = await check(shape, { cwd: dir, overrides: { ON: true } }, header);
  expect(toObject(config)).toEqual({ PORT: 80, POOL: { size: 5 }, ON: true });
});

test("toEnv gives a default only where it reads back the same", async () => {
  const MS = z.coerce
    .number()
    .prefault(5)
    .transform((seconds) => seconds * 1000);
  expect(toEnv((await check({ PORT: SCHEMAS.coerced, MS })).config)).toEqual({ PORT: "3000", MS: "" });
});

test.each([
  [z.object({}), "pass this schema's shape"],
  [{ A: "string" }, "A is not a Standard Schema"],
  [{ config: z.string() }, "a variable named config"],
])("fromSchemas refuses a wrong argument (%#)", (shape, message) => {
  expect(() => fromSchemas(shape)).toThrow(message);
});
