import { loadSync } from "unifig";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

const load = (settings, text, types) =>
  loadSync(`config: { providers: env }\nA: { ${settings} }`, "test", {
    cwd: "/app",
    processEnv: { A: text },
    types,
  });

const warningsOf = async (files, options) => (await sandbox(files).check(options)).warnings.map(textOf);

describe("your own types", () => {
  const own = (parser, text, settings = "type: own") => load(settings, text, { own: parser }).a;

  test("may be functions, Zod or Valibot schemas, for a value or for items", () => {
    expect(own((text) => text.length, " abc ")).toBe(3);
    expect(own(z.coerce.number().int(), "1,2", "type: list, items: own")).toEqual([1, 2]);
    expect(own(v.pipe(v.string(), v.toUpperCase()), "abc")).toBe("ABC");
  });

  test("get JSON when a schema wants more than text, but never a coerced misreading", () => {
    expect(own(z.object({ a: z.number() }), '{"a": 1}')).toEqual({ a: 1 });
    expect(own(v.number(), "5")).toBe(5);
    expect(
      own(
        z.array(z.string()).transform((items) => items.join("+")),
        '["a", "b"]',
      ),
    ).toBe("a+b");
    expect(() => own(z.object({ size: z.number() }), '{"size": true}')).toThrow("expected number");
    for (const text of ["true", "[]", "null"])
      expect(() => own(z.coerce.number(), text)).toThrow("is not a valid own");
  });

  test("are refused when they give nothing", () => {
    for (const parser of [() => undefined, Number])
      expect(() => own(parser, "x")).toThrow("to return a value");
  });

  test("keep their message, less the value", () => {
    expect(() => own(v.pipe(v.string(), v.email()), "hunter2")).toThrow('Invalid email: Received "********"');
  });

  test("may be async on the async path only", async () => {
    const types = { own: z.string().refine(async (text) => text !== "bad", "is on the block list") };
    const manifest = "config:\nA: { type: own }\nL: { type: list, items: own, value: [x, y] }\nB: ${A}!";
    expect(await values(manifest, { types, processEnv: { A: "ok" } })).toEqual({
      A: "ok",
      L: ["x", "y"],
      B: "ok!",
    });
    expect((await soleProblem(manifest, { types, processEnv: { A: "bad" } })).message).toContain(
      "is on the block list",
    );
    expect(() => own(types.own, "ok")).toThrow(
      expect.objectContaining({ problems: [expect.objectContaining({ code: "needs_async" })] }),
    );
  });
});

test("a type of the caller's that a built-in one hides is named", async () => {
  expect(await warningsOf("config:", { types: { int: Number, mine: Number } })).toEqual([
    expect.stringContaining("types.int is ignored"),
  ]);
});
