// The names that a variable has in a program's environment.
import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

const PRINT = ["node", "-p", "JSON.stringify(process.env)"];
const environmentOf = async (box, flags = [], env = {}) =>
  JSON.parse((await box.cli(["run", ...flags, ...PRINT], { env })).stdout);

const NAMED = "config:\nauth: { vars: { secret: { default: laptop, keys: { env: APP_SECRET } } } }";

test("a dotenv file sets a variable by its name in the environment, and run passes it on under both", async () => {
  const box = sandbox({ "unifig.yml": NAMED, ".env": "APP_SECRET=real" });
  expect(await environmentOf(box)).toMatchObject({ APP_SECRET: "real", auth_secret: "real" });
});

test("its declared name wins in a dotenv file", async () => {
  const box = sandbox({ "unifig.yml": NAMED, ".env": "APP_SECRET=other\nauth_secret=own" });
  expect(await environmentOf(box)).toMatchObject({ APP_SECRET: "own", auth_secret: "own" });
});

test("register passes it on too", async () => {
  const box = sandbox(NAMED).link();
  expect((await box.node(["-r", "unifig/register", "-p", "process.env.APP_SECRET"])).stdout).toBe("laptop\n");
});

test("a name that two variables share with different values is not set", async () => {
  const box = sandbox(
    "config:\nA: { default: a, keys: { env: X } }\nB: { default: b, keys: { env: X } }\nC: { default: c, keys: { env: X } }",
  );
  expect(await environmentOf(box)).not.toHaveProperty("X");
});

test.each([
  [
    "another name",
    "providers: [app, local], options: { app: { kind: env, prefix: APP_ } }",
    "",
    "APP_DB_PASSWORD",
  ],
  ["a computed prefix", 'options: { env: { prefix: "${unifig.env}_" } }', "", "development_DB_PASSWORD"],
  [
    "a prefix from a variable",
    'providers: [local], options: { env: { prefix: "${P}" } }',
    "P: X_",
    "X_DB_PASSWORD",
  ],
  ["fileSuffix", "options: { env: { fileSuffix: _FILE } }", "", "DB_PASSWORD_FILE"],
])("--only removes the other secrets of an env provider with %s", async (_, header, more, name) => {
  const box = sandbox(`config: { ${header} }\nPORT: 80\nDB_PASSWORD:\n${more}`);
  const environment = await environmentOf(box, ["--only", "PORT"], { [name]: "canary-123456" });
  expect(environment.PORT).toBe("80");
  expect(environment).not.toHaveProperty(name);
});
