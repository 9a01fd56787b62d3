import { explain, load, load_file, loadFile, loadFileSync, loadSync, toObject, UnifigError } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, problems, sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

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
    expect([providers.one.calls, providers.two.calls]).toEqual([[["A"], ["B"]], [["B", "A"]]]);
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

describe("problems", () => {
  test("come all at once, in the manifest's order", async () => {
    const found = await problems("config:\nA:\nN: { type: port, value: 70000 }\nB:");
    expect(found.map(({ code, variable }) => `${code} ${variable}`)).toEqual([
      "missing_required A",
      "invalid_value N",
      "missing_required B",
    ]);
  });

  test("are rendered with every place that was tried", async () => {
    const box = sandbox({
      "unifig.yml": `config: { providers: [env, dotenv, store] }
DB_PASSWORD:
  keys: { store: { key: shop/db, field: password } }
PORT: { type: port, description: Where the HTTP server listens }`,
      ".env": "\nPORT=80x",
    });
    const providers = { store: memory({ "shop/db": "{}" }) };
    const error = await box
      .load({ env: "test", processEnv: { DB_PASSWORD: " " }, providers })
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UnifigError);
    expect(error.problems[1].location).toEqual({ file: ".env", line: 2, column: 1 });
    expect(JSON.parse(JSON.stringify(error)).problems).toEqual(error.problems);
    expect(error.message).toBe(`unifig.yml (test): 2 problems

DB_PASSWORD is required and has no value                       unifig.yml:2
  env     DB_PASSWORD is set but blank
  dotenv  DB_PASSWORD is absent (.env.test.local, .env.test, .env)
  store   shop/db has no field "password"

PORT is not a port: expected a whole number from 1 to 65535    .env:2
  Where the HTTP server listens`);
  });

  test("name an unknown provider and the nearest known one", async () => {
    const found = await soleProblem("config:\n  providers: [env, dotnev]\nA:\nB:");
    expect(found).toMatchObject({
      code: "unknown_provider",
      location: { line: 2 },
      hint: expect.stringContaining("dotenv?"),
    });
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
    expect([shown.code, textOf(shown)]).toEqual([
      "provider_denied",
      "mine: the lease ran out\nasked for A, B\nRenew it",
    ]);
  });

  test("that fails is a warning under onError: continue", async () => {
    const { config, warnings } = await sandbox(manifest("{ onError: continue }")).check({
      providers: failing(new Error()),
    });
    expect([config.a, warnings.map(({ code }) => code)]).toEqual(["dev", ["provider_failed"]]);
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

describe("every way to load", () => {
  const manifest = "config:\nA: 1";

  test("gives the same values", async () => {
    const box = sandbox({ "unifig.yml": manifest, ".env": "A=2" });
    const options = box.options();
    const configs = [
      await load_file("unifig.yml", "test", options),
      await loadFile(new URL(`file://${box.path()}`), "test", { processEnv: {} }),
      loadFileSync(box.path(), "test", options),
      await load(manifest, "test", options),
      loadSync(manifest, "test", options),
    ];
    expect(configs.map(toObject)).toEqual(new Array(5).fill({ A: 2 }));
  });

  test("without await refuses a remote or async provider, but only when it is reached", () => {
    const remote = memory({ A: "x" }, { remote: true });
    const text = "config: { providers: [env, mine], options: { mine: { onError: continue } } }\nA:";
    expect(loadSync(text, "test", { processEnv: { A: "y" }, providers: { mine: remote } }).a).toBe("y");
    for (const mine of [remote, { read: async () => Promise.reject(new Error()) }]) {
      expect(() => loadSync(text, "test", { processEnv: {}, providers: { mine } })).toThrow(
        expect.objectContaining({ problems: [expect.objectContaining({ code: "needs_async" })] }),
      );
    }
    expect(remote.calls).toEqual([]);
  });

  test("leaves process.env alone, prints no result, and warns through the process", async () => {
    const box = sandbox({
      "unifig.yml": "config:\nONLY_HERE: { deprecated: true }",
      ".env": "ONLY_HERE=1",
    }).link();
    const script =
      'import { loadFile } from "unifig"; await loadFile("unifig.yml"); process.exitCode = process.env.ONLY_HERE ? 9 : 0';
    const { status, stdout, stderr } = await box.node(["--input-type=module", "-e", script]);
    expect([status, stdout]).toEqual([0, ""]);
    expect(stderr).toContain("UnifigWarning: ONLY_HERE is deprecated");
  });
});

describe("options", () => {
  const manifest = "config: { providers: [env, store, local] }\nA: dev\nB:\nC: x${B}\nD: { optional: true }";

  test("offline skips remote providers, and what needed one throws when it is read", async () => {
    const store = memory({ A: "1", B: "2" }, { remote: true });
    const config = await sandbox(manifest).load({ offline: true, providers: { store } });
    expect([config.a, config.d, config.hasB(), store.calls]).toEqual(["dev", undefined, false, []]);
    for (const read of [() => config.b, () => config.c, () => config.get("B"), () => toObject(config)]) {
      expect(read).toThrow(/is required and has no value offline/);
    }
    expect(JSON.stringify(config)).toBe('{"a":"dev"}');
  });

  test("offline passes over a rule that reads what was skipped", async () => {
    const options = {
      offline: true,
      providers: { store: memory({}, { remote: true }) },
      validate: ({ b }) => b === "x",
    };
    expect(await problems(manifest, options)).toEqual([]);
  });

  test("offline still reports a variable that no remote provider could have had", async () => {
    expect((await soleProblem("config:\nA:", { offline: true })).code).toBe("missing_required");
  });

  test("onTrace hears each look-up, and explain gives them in order", async () => {
    const traces = [];
    const config = await sandbox("config:\nA: dev").load({
      processEnv: { A: "" },
      onTrace: (trace) => traces.push(trace),
    });
    expect(traces.map(({ variable, provider, outcome }) => `${variable} ${provider} ${outcome}`)).toEqual([
      "A env blank",
      "A dotenv absent",
      "A local found",
    ]);
    expect(explain(config)).toMatchObject([
      {
        name: "A",
        type: "string",
        value: "dev",
        provider: "local",
        location: { line: 2 },
        tried: [{ outcome: "blank" }, { outcome: "absent" }],
      },
    ]);
  });

  test("overrides take typed values, and refuse an undeclared name", async () => {
    const typed = { T: 1500, D: new Date("2026-03-26"), L: [1n, 2n], M: { hour: 9, minute: 5, second: 0 } };
    const text =
      "config:\nT: { type: duration }\nD: { type: date }\nL: { type: list, items: bigint }\nM: { type: time }";
    expect(await values(text, { overrides: typed })).toEqual(typed);
    expect(await soleProblem("config:\nPORT: 1", { overrides: { PROT: 2 } })).toMatchObject({
      code: "undeclared",
      hint: "Did you mean PORT?",
    });
  });

  test("validate reports rules across variables, once everything else is valid", async () => {
    const text = "config:\nLEAST: 7\nMOST: 3";
    const rules = ({ least, most }) => [
      least > most && { variable: "LEAST", message: "LEAST is above MOST" },
      most > 100 && "never",
    ];
    expect(await problems(text, { validate: rules })).toMatchObject([
      { code: "rule_failed", variable: "LEAST", message: "LEAST is above MOST" },
    ]);
    expect(
      (await soleProblem(text, { validate: async () => Promise.reject(new Error("no good")) })).message,
    ).toBe("no good");
    expect((await soleProblem(text, { validate: () => false })).code).toBe("rule_failed");
    expect((await soleProblem(`${text}\nX:`, { validate: rules })).code).toBe("missing_required");
    expect(await problems(text, { validate() {} })).toEqual([]);
  });

  test("that are misplaced or mistyped are told of", async () => {
    await expect(load("config:", { env: "production" })).rejects.toThrow("the options come after it");
    expect((await sandbox("config:").check({ override: {} })).warnings).toMatchObject([
      { hint: "Did you mean overrides?" },
    ]);
  });

  test("that name no environment warn of a NODE_ENV that comes too late to choose one", async () => {
    const box = sandbox({ "unifig.yml": "config:\nNODE_ENV:", ".env": "NODE_ENV=production" });
    expect((await box.check()).warnings).toMatchObject([
      { variable: "NODE_ENV", location: { file: ".env" } },
    ]);
    expect((await box.check({ env: "staging" })).warnings).toEqual([]);
  });

  test("signal ends a load even under onError: continue", async () => {
    const text = "config: { providers: [mine, local], options: { mine: { onError: continue } } }\nA: dev";
    const providers = { mine: { read: () => new Promise(() => {}) } };
    expect((await soleProblem(text, { providers, signal: AbortSignal.timeout(20) })).code).toBe(
      "provider_timeout",
    );
    expect((await soleProblem(text, { providers, signal: AbortSignal.abort() })).code).toBe(
      "provider_failed",
    );
  });
});
