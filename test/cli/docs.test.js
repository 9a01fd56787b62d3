import { mkdirSync } from "node:fs";
import { parse as parseDotenv } from "dotenv";
import { marked } from "marked";
import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

const description = "a | b \\| `c` <img src=x> [d](e) *f*\nNEXT=line";

const manifest = JSON.stringify({
  config: {},
  A: { description, type: "port", default: 80 },
  API_KEY: { value: "hunter2", example: "hunter2" },
});

test("makes a table that no text can break", async () => {
  const { stdout } = await sandbox(manifest).cli("docs");
  const cells = [...marked(stdout).matchAll(/<td>(.*?)<\/td>/g)].map(([, cell]) => cell);
  expect(cells).toEqual([
    ...[
      "<code>A</code>",
      "port",
      "optional",
      "80",
      "a | b \\| `c` &lt;img src=x&gt; [d](e) *f*<br>NEXT=line",
    ],
    ...["<code>API_KEY</code>", "string, secret", "required", "********", ""],
  ]);
});

test("overwrites its own output, but nothing else without --force", async () => {
  const box = sandbox({ "unifig.yml": manifest, ".env": "A=1", "README.md": "# Mine" });
  const status = async (flags) => (await box.cli(`docs ${flags}`)).status;
  for (const flags of ["-o vars.md", "--format env -o .env.example"]) {
    expect(await status(flags), `${flags}, the first time`).toBe(0);
    expect(await status(flags), `${flags}, again`).toBe(0);
  }
  expect(await status("--format env -o .env")).toBe(1);
  expect(await status("-o README.md")).toBe(1);
  expect(box.read(".env")).toBe("A=1");
  expect(box.read("README.md")).toBe("# Mine");
  expect(await status("-o README.md --force")).toBe(0);
});

test("makes a .env.example that sets nothing", async () => {
  const { stdout } = await sandbox(manifest).cli("docs --format env");
  expect(parseDotenv(stdout)).toEqual({ A: "", API_KEY: "" });
  expect(stdout).toContain("# port; optional; unless set: 80\nA=");
  expect(stdout).not.toContain("hunter2");
});

const PROJECT = {
  "unifig.yml":
    "config:\nPORT: { type: port, default: 80, description: Where it listens }\nAPI_KEY:\nNOTE: { optional: true }",
  ".env": "API_KEY=hunter2",
};

test("a file that cannot be written is named", async () => {
  const box = sandbox(PROJECT);
  mkdirSync(box.path("taken"));
  expect(await box.cli("docs --out taken")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("taken cannot be written"),
  });
});

test("docs --format env prints the keys that dotenv is asked for", async () => {
  const box = sandbox(
    "config: { options: { dotenv: { prefix: APP_ } } }\nA:\nB: { keys: { dotenv: OTHER } }\nC: { providers: env }",
  );
  expect((await box.cli("docs --format env")).stdout.match(/^\w+=/gm)).toEqual(["APP_A=", "OTHER="]);
});
