import { expect, test } from "vitest";
import { memory, soleProblem, values } from "../support/sandbox.js";

const LAYERED = `config:
  envs:
    development:
    production:
    ci:
    staging: { extends: production }
    canary: { extends: production }
NAME: \${unifig.env}
A:
  value: base
  envs:
    ci: { value: ci }
    production, ci: { value: shared }
    staging: staged
    development: { value: null }
B: { value: b, only: production }`;

test.each([
  ["development", { NAME: "development", A: "base" }],
  ["production", { NAME: "production", A: "shared", B: "b" }],
  ["ci", { NAME: "ci", A: "ci" }],
  ["canary", { NAME: "canary", A: "shared", B: "b" }],
  ["production, ci", { NAME: "production", A: "ci", B: "b" }],
  ["staging,canary", { NAME: "staging", A: "staged", B: "b" }],
])("%s gives %j", async (env, expected) => {
  expect(await values(LAYERED, { env })).toEqual(expected);
});

test.each([
  ["given", { UNIFIG_ENV: "u", NODE_ENV: "n" }, "given"],
  [undefined, { UNIFIG_ENV: "u", NODE_ENV: "n" }, "u"],
  [undefined, { UNIFIG_ENV: " ", NODE_ENV: "n " }, "n"],
  [undefined, {}, "development"],
  ["constructor", {}, "constructor"],
])("%s with %j is %s", async (env, processEnv, name) => {
  expect(await values("config:\nNAME: { value: '${unifig.env}', envs: {} }", { env, processEnv })).toEqual({
    NAME: name,
  });
});

test("that are not listed are a problem, selected or mentioned", async () => {
  expect(await soleProblem(LAYERED, { env: "prodution" })).toMatchObject({
    code: "unknown_env",
    hint: "Did you mean production?",
  });
  for (const line of ["C: { envs: { 'ci, stagng': x } }", "C: { only: [stagng] }"]) {
    expect(await soleProblem(`${LAYERED}\n${line}`)).toMatchObject({
      code: "unknown_env",
      hint: "Did you mean staging?",
      location: { line: 17 },
    });
  }
});

test("cannot extend each other in a ring", async () => {
  expect(
    (await soleProblem("config: { envs: { a: { extends: b }, b: { extends: a } } }", { env: "a" })).message,
  ).toContain("a -> b -> a");
});

test("override single options", async () => {
  const mine = {
    read: (requests, { options }) => requests.map(() => ({ value: `${options.x}${options.y}` })),
  };
  const manifest =
    "config: { providers: mine, options: { mine: { x: 1, y: 2 } }, envs: { a: { options: { mine: { y: 3, x: null } } } } }\nA:";
  expect(await values(manifest, { env: "a", providers: { mine } })).toEqual({ A: "13" });
});

test("do not look up what only others have", async () => {
  const mine = memory({ A: "a" });
  expect(
    await values("config: { providers: mine }\nA: { only: production }", { providers: { mine } }),
  ).toEqual({});
  expect(mine.calls).toEqual([]);
});
