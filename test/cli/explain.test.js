import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

const PROJECT = {
  "unifig.yml":
    "config:\nPORT: { type: port, default: 80, description: Where it listens }\nAPI_KEY:\nNOTE: { optional: true }",
  ".env": "API_KEY=hunter2",
};

test("explain gives a table, or one variable's whole chain", async () => {
  const box = sandbox(PROJECT);
  expect((await box.cli("explain")).stdout).toBe(`NAME     VALUE      TYPE    SOURCE
PORT     80         port    default unifig.yml:2
API_KEY  ********   string  dotenv .env:1
NOTE     (not set)  string
`);
  expect((await box.cli("explain api_key")).stdout).toBe(`API_KEY = ********
  string, required, secret

  env     API_KEY is absent
  dotenv  API_KEY answers (.env:1)
  local   was not reached
`);
});

test("explain still shows what it could resolve when there are problems", async () => {
  const { status, stdout, stderr } = await sandbox(PROJECT).cli("explain", { env: { PORT: "x" } });
  expect(status).toBe(1);
  expect(stdout).toMatch(/PORT +\(problem\).*\nAPI_KEY/);
  expect(stderr).toContain("not a port");
});
