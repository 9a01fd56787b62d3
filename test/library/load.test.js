import { explain, load, load_file, loadFile, loadFileSync, loadSync, toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, problems, sandbox, soleProblem, values } from "../support/sandbox.js";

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
    expect(status).toBe(0);
    expect(stdout).toBe("");
    expect(stderr).toContain("UnifigWarning: ONLY_HERE is deprecated");
  });
});

describe("options", () => {
  const manifest = "config: { providers: [env, store, local] }\nA: dev\nB:\nC: x${B}\nD: { optional: true }";

  test("offline skips remote providers, and what needed one throws when it is read", async () => {
    const store = memory({ A: "1", B: "2" }, { remote: true });
    const config = await sandbox(manifest).load({ offline: true, providers: { store } });
    expect(config.a).toBe("dev");
    expect(config.d).toBeUndefined();
    expect(config.hasB()).toBe(false);
    expect(store.calls).toEqual([]);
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

test("with deferMissing, what is missing, or made from it, throws by name when it is read", async () => {
  const box = sandbox(
    "config:\nA:\nB: { optional: true, value: 'x${A}' }\nC: '${B:-y}'\nPORT: { type: port, default: 80 }\nD: { optional: true }",
  );
  const config = await box.load({ deferMissing: true });
  expect(config.port).toBe(80);
  expect(config.d).toBeUndefined();
  expect({ ...config }).toEqual({ port: 80, d: undefined });
  expect(() => config.a).toThrow("A is required");
  expect(() => config.b).toThrow("B needs A");
  expect(() => config.c).toThrow("C needs A");
  expect((await box.check({ deferMissing: true, processEnv: { PORT: "x" } })).ok).toBe(false);
});
