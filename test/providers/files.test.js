import { mkdirSync } from "node:fs";
import { explain, toObject } from "unifig";
import { expect, test } from "vitest";
import { sandbox, soleProblem, textOf } from "../support/sandbox.js";

const warningsOf = async (files, options) => (await sandbox(files).check(options)).warnings.map(textOf);

test("a mounted file in another spelling is named", async () => {
  const files = {
    "unifig.yml": "config: { providers: [files, local], options: { files: { dir: m } } }\nDB_PASS: x",
    "m/db-pass": "y",
  };
  expect(await warningsOf(files)).toEqual([expect.stringContaining("db-pass")]);
});

const manifest = (body) =>
  `config: { providers: [files, local], options: { files: { dir: secrets } } }\n${body}`;

test("drops one final new line, and gives secrets", async () => {
  const config = await sandbox({
    "unifig.yml": manifest("A:\nB:\nC: { keys: { files: sub/c } }"),
    "secrets/A": "a\r\n",
    "secrets/B": "b\r\nb\n\n",
    "secrets/sub/c": " c ",
  }).load();
  expect(toObject(config)).toEqual({ A: "a", B: "b\r\nb\n", C: " c " });
  expect(explain(config)[0].secret).toBe(true);
});

test("warns when the folder that was named is not there, and refuses a file in its place", async () => {
  expect((await sandbox(manifest("A: x")).check()).warnings).toMatchObject([
    { code: "file_not_found", provider: "files" },
  ]);
  expect((await soleProblem({ "unifig.yml": manifest("A: x"), secrets: "" })).code).toBe("file_unreadable");
});

test("refuses a key outside its folder, bytes that are not text, and a directory", async () => {
  expect((await soleProblem(manifest("A: { keys: { files: ../unifig.yml } }"))).code).toBe(
    "invalid_manifest",
  );
  const box = sandbox({ "unifig.yml": manifest("A: x\nB: x"), "secrets/A": Buffer.from([0xe9]) });
  mkdirSync(box.path("secrets/B"));
  expect((await box.check()).problems.map(({ code }) => code)).toEqual([
    "file_unreadable",
    "file_unreadable",
  ]);
});
