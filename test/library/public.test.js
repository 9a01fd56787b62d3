import { explain } from "unifig";
import { expect, test } from "vitest";
import { memory, sandbox, soleProblem } from "../support/sandbox.js";

test("a public variable is not secret, whatever its name or its store", async () => {
  const providers = {
    store: memory({ MAPS_KEY: "k", DSN: "https://0123456789abcdef0@h/1" }, { remote: true }),
  };
  const config = await sandbox(
    "config: { providers: store, conceal: true }\nMAPS_KEY: { public: true }\nDSN: { public: true }",
  ).load({ providers });
  expect([explain(config).map(({ value }) => value), Object.keys(config)]).toEqual([
    ["k", "https://0123456789abcdef0@h/1"],
    ["mapsKey", "dsn"],
  ]);
});

test.each([
  ["A: { public: true, secret: true }", "", "both public and secret"],
  ["A: { public: true, envs: { live: { secret: true } } }", "", "both public and secret"],
  ["A: { public: true, default: '${API_KEY}' }\nAPI_KEY:", "A=x", "made from API_KEY"],
  ["A: { public: true, value: '${B}' }\nB: '${API_KEY}'\nAPI_KEY:", "API_KEY=x", "made from B"],
  ["A: { public: true, value: '${B}' }\nB:", "B=pg://u:pw@h", "made from B"],
  ["A: { public: true }", "A=${API_KEY}\nAPI_KEY=x", "made from a value that is secret"],
])("%j is a problem", async (body, dotenv, words) => {
  const files = {
    "unifig.yml": `config: { options: { dotenv: { expand: true } } }\n${body}`,
    ".env": dotenv,
  };
  expect(await soleProblem(files)).toMatchObject({ variable: "A", message: expect.stringContaining(words) });
});

test("with deferMissing, what is missing, or made from it, throws by name when it is read", async () => {
  const box = sandbox(
    "config:\nA:\nB: { optional: true, value: 'x${A}' }\nC: '${B:-y}'\nPORT: { type: port, default: 80 }\nD: { optional: true }",
  );
  const config = await box.load({ deferMissing: true });
  expect([config.port, config.d, { ...config }]).toEqual([80, undefined, { port: 80, d: undefined }]);
  expect(() => config.a).toThrow("A is required");
  expect(() => config.b).toThrow("B needs A");
  expect(() => config.c).toThrow("C needs A");
  expect((await box.check({ deferMissing: true, processEnv: { PORT: "x" } })).ok).toBe(false);
});

test("a module with only env and local never asks for the working directory", async () => {
  const app =
    'import { loadSync } from "./gen.mjs"; process.cwd = () => { throw new Error("edge"); }; console.log(loadSync().a)';
  const box = sandbox({ "unifig.yml": "config: { providers: [env, local] }\nA: a", "app.mjs": app }).link();
  await box.cli("generate --out gen.mjs");
  expect((await box.node(["app.mjs"])).stdout).toBe("a\n");
});
