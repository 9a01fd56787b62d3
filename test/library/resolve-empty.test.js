import { toEnv } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

const warningsOf = async (files, options) => (await sandbox(files).check(options)).warnings.map(textOf);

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
    expect(config.relay).toBe("live");
    expect(warnings).toHaveLength(count);
  });

  test("written for one environment over a default warns, and a blank reference does not", async () => {
    const manifest = (value) =>
      `config:\nB: { optional: true }\nA: { default: x, envs: { development: "${value}" } }`;
    expect(await warningsOf(manifest(""))).toHaveLength(1);
    expect(await warningsOf(manifest("${B:-}"))).toHaveLength(0);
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
    expect(config.a).toBe("");
    expect(config.hasA()).toBe(true);
    expect(toEnv(config)).toEqual({ A: "" });
    expect(warnings).toEqual([]);
  });

  test("with allowEmpty is the empty value of its type, if that has one", async () => {
    const manifest = (type) =>
      `config:\nA: { type: ${type}, allowEmpty: true, default: "" }\nB: { requiredIf: A }\nC: "\${A:-none}"`;
    expect(await values(manifest("url"))).toEqual({ A: "", C: "none" });
    expect((await values(manifest("list"))).A).toEqual([]);
    expect((await soleProblem(manifest("port"))).code).toBe("invalid_value");
  });
});
