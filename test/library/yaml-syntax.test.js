import { expect, test } from "vitest";
import { soleProblem, textOf } from "../support/sandbox.js";

test.each([
  ["```yaml\nconfig:\nA: a\n```\n", "code fence"],
  ["config:\nA:\u00a0a\nB: b\n", "no-break space"],
  ["config:\nA=a\nB: b\n", "= for a colon"],
])("the refusal of %j names its cause", async (manifest, cause) => {
  expect(textOf(await soleProblem(manifest))).toContain(cause);
});
