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
  const statuses = [];
  const commands = [
    "-o vars.md",
    "-o vars.md",
    "--format env -o .env.example",
    "--format env -o .env.example",
    "--format env -o .env",
    "-o README.md",
  ];
  for (const command of commands) statuses.push((await box.cli(`docs ${command}`)).status);
  expect([statuses, box.read(".env"), box.read("README.md")]).toEqual([[0, 0, 0, 0, 1, 1], "A=1", "# Mine"]);
  expect((await box.cli("docs -o README.md --force")).status).toBe(0);
});

test("makes a .env.example that sets nothing", async () => {
  const { stdout } = await sandbox(manifest).cli("docs --format env");
  expect([
    parseDotenv(stdout),
    stdout.includes("# port; optional; unless set: 80\nA="),
    stdout.includes("hunter2"),
  ]).toEqual([{ A: "", API_KEY: "" }, true, false]);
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
