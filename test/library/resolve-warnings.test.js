import { toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { sandbox, textOf } from "../support/sandbox.js";

describe("secrets", () => {
  test("that end in a new line are kept, with a warning unless trim is set", async () => {
    const manifest = "config:\nA_KEY:\nB_KEY: { trim: true }\nC_KEY: { trim: false }\nPEM_KEY:\nPLAIN:";
    const processEnv = { A_KEY: "a\n", B_KEY: "b\n", C_KEY: "c\n", PEM_KEY: "one\ntwo\n", PLAIN: "d\n" };
    const { config, warnings } = await sandbox(manifest).check({ processEnv });
    expect(toObject(config)).toEqual({ ...processEnv, B_KEY: "b" });
    expect(warnings).toMatchObject([{ variable: "A_KEY", hint: expect.stringContaining("trim: true") }]);
  });
});

const warningsOf = async (files, options) => (await sandbox(files).check(options)).warnings.map(textOf);

test.each([
  ["A_KEY:", '"fox"', "in quotes"],
  ["A_KEY:", "fox\r", "carriage return"],
  ["A_KEY:", "@Microsoft.KeyVault(SecretUri=https://fox)", "Key Vault reference"],
  ["A_KEY: { type: integer }", "0640", "octal"],
  ["A_KEY: { trim: false }", "fox\r", undefined],
  ["A_KEY: { secret: false }", '"fox"', undefined],
  ["A_KEY: { type: integer }", "09", undefined],
])("%s set to %j warns of: %s", async (declared, A_KEY, words) => {
  expect(await warningsOf(`config:\n${declared}`, { processEnv: { A_KEY } })).toEqual(
    words ? [expect.stringContaining(words)] : [],
  );
});
