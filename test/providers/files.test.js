import { expect, test } from "vitest";
import { sandbox, textOf } from "../support/sandbox.js";

const warningsOf = async (files, options) => (await sandbox(files).check(options)).warnings.map(textOf);

test("a mounted file in another spelling is named", async () => {
  const files = {
    "unifig.yml": "config: { providers: [files, local], options: { files: { dir: m } } }\nDB_PASS: x",
    "m/db-pass": "y",
  };
  expect(await warningsOf(files)).toEqual([expect.stringContaining("db-pass")]);
});
