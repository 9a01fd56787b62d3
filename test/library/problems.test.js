import { UnifigError } from "unifig";
import { expect, test } from "vitest";
import { memory, problems, sandbox, soleProblem } from "../support/sandbox.js";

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
