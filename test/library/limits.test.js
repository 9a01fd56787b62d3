import { symlinkSync } from "node:fs";
import { defineConfig } from "unifig";
import { expect, test } from "vitest";
import { OVERSIZED } from "../support/oversized.js";
import { problems, sandbox, values } from "../support/sandbox.js";

test.each(Object.entries(OVERSIZED))("%s is past a limit", async (_, files) => {
  expect((await problems(files())).map(({ code }) => code)).toEqual(["limit_exceeded"]);
});

test("a file that never ends is past a limit", async () => {
  const box = sandbox("config:\nA:");
  symlinkSync("/dev/zero", box.path(".env"));
  expect((await box.check()).problems).toMatchObject([{ code: "limit_exceeded" }]);
});

test("a manifest in code that holds itself is past a limit", async () => {
  const manifest = { config: {}, A: {} };
  manifest.A.vars = manifest;
  expect((await defineConfig(manifest).check()).problems).toMatchObject([{ code: "limit_exceeded" }]);
});

test("20,000 typed variables, from a .env with 80,000 blank lines, are within the limits", async () => {
  const names = Array.from({ length: 20_000 }, (_, n) => `V${n}`);
  const found = await values({
    "unifig.yml": `config:\n${names.map((name) => `${name}:\n  type: integer\n`).join("")}`,
    ".env": `${"\n".repeat(80_000)}!\n${names.map((name, n) => `${name}=${n}\n`).join("")}`,
  });
  expect(Object.keys(found)).toHaveLength(20_000);
  expect(found.V19999).toBe(19_999);
});
