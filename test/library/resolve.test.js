import { describe, expect, test } from "vitest";
import { memory, sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

describe("the chain", () => {
  test("stops at the first value that is not blank", async () => {
    const files = {
      "unifig.yml": "config:\nA: local\nB: local\nC: local\nD: { default: last }",
      ".env": "A=file\nB=\nC=file\nD=' '",
    };
    const processEnv = { A: "", B: "  ", C: "process" };
    expect(await values(files, { processEnv })).toEqual({ A: "file", B: "local", C: "process", D: "last" });
  });

  test("takes 0 and false as values, also as overrides", async () => {
    const manifest =
      "config:\nA: { value: true, envs: { production: { value: false } } }\nB: { value: 5, envs: { production: { value: 0 } } }";
    expect(await values(manifest, { env: "production" })).toEqual({ A: false, B: 0 });
    expect(await values(manifest, { overrides: { A: false, b: 0 } })).toEqual({ A: false, B: 0 });
  });

  test("asks each provider once, for what is still missing, each key once", async () => {
    const providers = {
      one: memory({ A: "1" }),
      two: memory({ shared: '{"x":"2","y":"3"}', D: "4" }),
      three: memory({}),
    };
    const manifest = `config: { providers: [one, two, three] }
D: { providers: two }
A:
B: { keys: { two: { key: shared, field: x } } }
C: { keys: { two: [gone, { key: shared, field: y }] } }`;
    expect(await values(manifest, { providers })).toEqual({ A: "1", B: "2", C: "3", D: "4" });
    expect(Object.values(providers).map(({ calls }) => calls)).toEqual([
      [["A", "B", "C"]],
      [["D", "shared", "gone"]],
      [],
    ]);
  });

  test("follows chains that run in opposite orders, still asking no key twice", async () => {
    const providers = { one: memory({ B: "b" }), two: memory({ A: "a" }) };
    const manifest = "config:\nA: { providers: [one, two] }\nB: { providers: [two, one] }";
    expect(await values(manifest, { providers })).toEqual({ A: "a", B: "b" });
    expect(providers.one.calls).toEqual([["A"], ["B"]]);
    expect(providers.two.calls).toEqual([["B", "A"]]);
  });

  test("uses a prefix for default keys only", async () => {
    const manifest =
      'config: { options: { env: { prefix: "${unifig.env}_" } } }\nA:\nB: { keys: { env: OTHER } }';
    expect(await values(manifest, { env: "ci", processEnv: { A: "no", ci_A: "a", OTHER: "b" } })).toEqual({
      A: "a",
      B: "b",
    });
  });

  test("counts a value only where local is in the chain, and says so", async () => {
    const found = await soleProblem("config: { providers: env }\nA: x\nB: { default: y }");
    expect(found).toMatchObject({
      code: "missing_required",
      variable: "A",
      hint: expect.stringContaining("where local is in the chain"),
    });
  });

  test("does not move on from a value that is invalid", async () => {
    const found = await soleProblem("config:\nN: { type: integer, value: 1 }", { processEnv: { N: "80x" } });
    expect(found).toMatchObject({ code: "invalid_value", variable: "N", provider: "env" });
  });

  test("reads a field by its literal name first, then as a path, and keeps its digits", async () => {
    const store = memory({
      doc: '{"a.b": "literal", "a": {"b": "path", "c": [7, 1.10]}, "id": 9007199254740993, "none": null}',
    });
    const field = (name) => `{ optional: true, keys: { store: { key: doc, field: ${name} } } }`;
    const manifest = `config: { providers: store }\nA: ${field("a.b")}\nB: ${field("a.c.1")}\nC: ${field("id")}\nD: ${field("none")}\nE: ${field("constructor")}`;
    expect(await values(manifest, { providers: { store } })).toEqual({
      A: "literal",
      B: "1.10",
      C: "9007199254740993",
    });
  });

  test("does not move on when a field is asked of something that is not JSON", async () => {
    const manifest =
      "config: { providers: [store, local] }\nA: { value: dev, keys: { store: { field: x } } }";
    expect((await soleProblem(manifest, { providers: { store: memory({ A: "{oops" }) } })).code).toBe(
      "provider_failed",
    );
  });
});

describe("a custom provider", () => {
  const manifest = (options = "{}") =>
    `config: { providers: [mine, local], options: { mine: ${options} } }\nA: dev\nB: dev`;
  const failing = (error) => ({ mine: { read: () => Promise.reject(error) } });

  test("gets its options, the environment and a signal", async () => {
    const read = (requests, { options, env, signal }) =>
      requests.map(() => ({ value: `${options.any.list} ${env} ${signal.aborted}` }));
    expect(
      (await values(manifest("{ any: { list: [1, 2] } }"), { env: "ci", providers: { mine: { read } } })).A,
    ).toBe("1,2 ci false");
  });

  test("that fails is one problem, and its message is shown only when it is marked", async () => {
    const hidden = await soleProblem(manifest(), { providers: failing(new TypeError("private")) });
    expect(hidden).toMatchObject({
      code: "provider_failed",
      provider: "mine",
      message: "mine: failed with TypeError\nasked for A, B",
    });
    const marked = Object.assign(new Error("the lease ran out"), {
      code: "provider_denied",
      hint: "Renew it",
    });
    const shown = await soleProblem(manifest(), { providers: failing(marked) });
    expect(shown.code).toBe("provider_denied");
    expect(textOf(shown)).toBe("mine: the lease ran out\nasked for A, B\nRenew it");
  });

  test("that fails is a warning under onError: continue", async () => {
    const { config, warnings } = await sandbox(manifest("{ onError: continue }")).check({
      providers: failing(new Error()),
    });
    expect(config.a).toBe("dev");
    expect(warnings.map(({ code }) => code)).toEqual(["provider_failed"]);
  });

  test.each([[[]], [["a", "b"]], [undefined], [[null, null]]])(
    "that answers %j breaks the contract",
    async (answers) => {
      expect(
        (await soleProblem(manifest(), { providers: { mine: { read: () => answers } } })).message,
      ).toContain("contract");
    },
  );

  test("that is remote and never answers meets the deadline", async () => {
    const mine = { remote: true, read: () => new Promise(() => {}) };
    expect((await soleProblem(manifest("{ timeout: 20ms }"), { providers: { mine } })).code).toBe(
      "provider_timeout",
    );
  });
});
