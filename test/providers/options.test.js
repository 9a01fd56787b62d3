// Options and keys that a provider cannot work with are named before anything is sent.
import { expect, test } from "vitest";
import { sandbox, soleProblem, textOf } from "../support/sandbox.js";

const manifest = (name, options, settings = {}) =>
  JSON.stringify({ config: { providers: [name], options: { [name]: options } }, A: settings });

test.each([
  ["command", {}, {}, "needs the run option"],
  ["command", { run: ["{key}"] }, {}, "cannot have {key} in the name of its program"],
  ["command", { run: ["echo", "{key}"], format: "json" }, {}, "has both {key} and format"],
  [
    "command",
    { run: ["false", "{key}"], absent: "(" },
    {},
    "neither an exit status nor a regular expression",
  ],
  ["gcp", { project: "shop", location: "example.com/" }, {}, "the location option must be a region"],
  ["vault", { address: "http://[" }, {}, "has no valid address"],
  ["local", {}, { keys: { local: "B" } }, "has a key for local, which accepts none"],
  ["env", {}, { keys: { env: { version: 2 } } }, "env has no versions"],
  ["vault", {}, { keys: { vault: { version: "latest" } } }, "A version is a number"],
])("%s with %j and %j", async (name, options, settings, cause) => {
  expect(textOf(await soleProblem(manifest(name, options, settings)))).toContain(cause);
});

test("vault refuses half of a client certificate", async () => {
  const files = { "unifig.yml": manifest("vault", { address: "https://127.0.0.1:1" }), "cert.pem": "x" };
  const { message } = await soleProblem(files, { processEnv: { VAULT_CLIENT_CERT: "cert.pem" } });
  expect(message).toContain("has half of a client certificate");
});

test("an age file that was not deployed is warned of", async () => {
  const { warnings } = await sandbox(manifest("age", {}, { optional: true })).check();
  expect(warnings).toMatchObject([{ code: "file_not_found", provider: "age" }]);
});

test("dotenv warns of a reference that changes a URL's meaning", async () => {
  const box = sandbox({
    "unifig.yml": manifest("dotenv", { expand: true }),
    ".env": "PW=a/b\nA=postgres://shop:${PW}@db/shop",
  });
  expect((await box.check()).warnings.map(textOf).join()).toContain("${PW|url}");
});
