import { expect, test } from "vitest";
import { sandbox, soleProblem, values } from "../support/sandbox.js";

test("merges setting by setting, and the including file wins", async () => {
  const files = {
    "unifig.yml": "config: { include: [shared/a.yml, shared/b.yml] }\nPORT: 81\nDB: { vars: { USER: me } }",
    "shared/a.yml": "config: { include: base.yml }\nLEVEL: a",
    "shared/b.yml": "config: { include: base.yml }",
    "shared/base.yml": "PORT: { type: string, value: 80 }\nLEVEL: base\nDB: { vars: { HOST: h } }",
  };
  expect(await values(files)).toEqual({ PORT: "81", LEVEL: "a", DB_HOST: "h", DB_USER: "me" });
});

test("keeps paths relative to the file that names them", async () => {
  const box = sandbox({
    "unifig.yml": "config: { include: sub/a.yml }\nA:",
    "sub/a.yml":
      "config: { options: { dotenv: { files: vars.env } } }\nCERT: { type: path, default: ca.pem }",
    "sub/vars.env": "A=1",
  });
  expect({ ...(await box.load()) }).toEqual({ a: "1", cert: box.path("sub/ca.pem") });
});

test.each([
  ["\nA: { optinal: true }", "invalid_manifest", "optinal", 2],
  ["config: { include: ../unifig.yml }", "invalid_manifest", "unifig.yml -> sub/a.yml -> unifig.yml", 1],
  ["\n\nconfig: { include: gone.yml }", "file_not_found", "sub/gone.yml", 3],
  ["A: [", "yaml_syntax", "sub/a.yml", 1],
])("places a problem in the included file: %j", async (text, code, words, line) => {
  const found = await soleProblem({ "unifig.yml": "config: { include: sub/a.yml }", "sub/a.yml": text });
  expect(found).toMatchObject({
    code,
    message: expect.stringContaining(words),
    location: { file: "sub/a.yml", line },
  });
});
