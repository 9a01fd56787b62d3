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
  expect(explain(config).map(({ value }) => value)).toEqual(["k", "https://0123456789abcdef0@h/1"]);
  expect(Object.keys(config)).toEqual(["mapsKey", "dsn"]);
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
