import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

const PROJECT = {
  "unifig.yml":
    "config:\nPORT: { type: port, default: 80, description: Where it listens }\nAPI_KEY:\nNOTE: { optional: true }",
  ".env": "API_KEY=hunter2",
};

test("get prints the real value, and fails when there is none", async () => {
  const box = sandbox(PROJECT);
  expect((await box.cli("get API_KEY")).stdout).toBe("hunter2\n");
  expect(await box.cli("get NOTE")).toMatchObject({ status: 1, stdout: "" });
  expect(await box.cli("get PROT")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Did you mean PORT?"),
  });
});
