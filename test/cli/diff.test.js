import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

test("diff shows chains, options, requirements and local values, with secrets masked", async () => {
  const box = sandbox(`config:
  options: { aws: { prefix: "\${unifig.env}/" } }
  envs: { dev: null, live: { providers: [env, aws] }, copy: null }
SAME: 1
HOST: { envs: { dev: localhost } }
API_KEY: { value: one, envs: { live: two } }
DSN: { only: live }`);
  expect(
    (await box.cli("diff dev live")).stdout,
  ).toBe(`NAME     SETTING             dev                      live
config   providers           env, dotenv, local       env, aws
config   options.aws.prefix  dev/                     live/
HOST     value               localhost                -
API_KEY  value               ********                 ********
DSN      requirement         not in this environment  required
`);
  expect(await box.cli("diff dev liev")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Did you mean live?"),
  });
});

test("a key differs from a field of the same spelling", async () => {
  const box = sandbox(
    "config: { envs: { a: {}, b: {} } }\nX:\n  envs:\n    a: { keys: { env: { key: main } } }\n    b: { keys: { env: { field: main } } }",
  );
  expect(JSON.parse((await box.cli("diff a b --json")).stdout)).toEqual([
    { name: "X", setting: "keys.env", a: "main", b: 'field "main"' },
  ]);
});
