import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { parse } from "yaml";
import { freePort } from "../support/net.js";
import { CLI, ROOT, sandbox, start } from "../support/sandbox.js";

async function initialised(files) {
  const box = sandbox(files);
  expect((await box.cli("init")).status).toBe(0);
  const { config: _, ...variables } = parse(box.read("unifig.yml"));
  return { box, variables };
}

describe("init", () => {
  test("guesses types, secrets and optionality, and keeps comments", async () => {
    const { box, variables } = await initialised({
      ".env": `# Where it listens
PORT=3000
DEBUG=false # Says more
RATE=0.5
WORKERS=4
ZIP=01234
SITE=https://example.com
FLAGS={"a":1}
BLANK=

# OLD_KEY=hunter2-old
# It is hunter2-now
API_KEY=hunter2-now
DATABASE_URL=postgres://u:hunter2@h/db
SIGNING=aB3dE5fG7hI9jK1lM3nO # aB3dE5fG7hI9jK1lM3nO
CUT_PASSWORD=red#hunter2
# --- Logins ---
# For the back office
ADMIN_PASSWORD=x # previous Autumn2024!
TOKEN_TTL=60
VITE_ANON_KEY=aB3dE5fG7hI9jK1lM3nP
GET=x
NO=x`,
      ".env.example": "# From the template\nWORKERS=2\nAPI_KEY=hunter2-example",
      "app.js":
        'process.env.SIZE ?? 20; process.env.MOCK || false; process.env.JWT_SECRET || "hunter2"; process.env.CACHE_URL || "redis://:hunter2@h"; if (process.env.TRACE) go(process.env.NODE_ENV)',
    });
    expect(variables).toEqual({
      PORT: { type: "port", description: "Where it listens" },
      DEBUG: { type: "boolean", description: "Says more" },
      RATE: { type: "number" },
      WORKERS: { type: "integer", description: "From the template" },
      ZIP: null,
      SITE: { type: "url" },
      FLAGS: { type: "json" },
      BLANK: { optional: true },
      API_KEY: { secret: true },
      DATABASE_URL: { type: "url", secret: true },
      SIGNING: { secret: true },
      CUT_PASSWORD: { secret: true },
      ADMIN_PASSWORD: { secret: true, description: "For the back office" },
      TOKEN_TTL: { type: "integer", secret: false },
      VITE_ANON_KEY: { secret: false },
      GET: { as: "get2" },
      NO: null,
      SIZE: { type: "number", default: 20 },
      MOCK: { type: "boolean", optional: true },
      JWT_SECRET: { optional: true, secret: true },
      CACHE_URL: { type: "url", optional: true, secret: true },
      TRACE: { optional: true },
    });
    expect(box.read("unifig.yml")).toMatch(
      /^# yaml-language-server: \$schema=.\/node_modules\/unifig\/schema.json\n/,
    );
    expect([(await box.cli("check")).status, (await box.cli("audit")).status]).toEqual([0, 0]);
  });

  test("reads every language, and passes over comments and what git ignores", async () => {
    const { variables } = await initialised({
      ".gitignore": "dist/\n*.js\n!kept.js",
      "kept.js":
        'const { A, B: renamed = "b", ...rest } = process.env;\n// process.env.COMMENTED\nget("http://x", process.env["C"]); process.env.WRITTEN = 1',
      "web/a.tsx":
        "const {\n  D,\n}: Env = import.meta.env;\nimport.meta.env.VITE_E + import.meta.env.MODE + `${process.env?.F}`; /* process.env.COMMENTED */",
      "a.py": 'os.environ["G"]\nos.getenv("H", "h")\nos.environ.get(\'I\')  # os.getenv("COMMENTED")',
      "a.rb": 'ENV["J"]\nENV.fetch("K", 5)\n"#{ENV[\'L\']}"',
      "a.go": 'os.Getenv("M")\nv, ok := os.LookupEnv("N")',
      "ignored.js": "process.env.IGNORED",
      "dist/a.ts": "process.env.IGNORED",
      "web/.gitignore": "gen.ts",
      "web/gen.ts": "process.env.IGNORED",
      "node_modules/x/a.ts": "process.env.IGNORED",
    });
    const required = Object.fromEntries(
      ["A", "C", "D", "VITE_E", "F", "G", "I", "J", "L", "M"].map((name) => [name, null]),
    );
    expect(variables).toEqual({
      ...required,
      B: { default: "b" },
      H: { default: "h" },
      K: { type: "number", default: 5 },
      N: { optional: true },
    });
  });

  test("never overwrites without --force", async () => {
    const box = sandbox("mine");
    expect([(await box.cli("init")).status, box.read("unifig.yml")]).toEqual([1, "mine"]);
    expect([(await box.cli("init --force")).status, (await box.cli("check")).status]).toEqual([0, 0]);
  });
});

test("audit gives the file and line of what is undeclared, and warns of what is unread", async () => {
  const box = sandbox({
    "unifig.yml": "config:\nPORT:\nDB_HOST:\nBY_NAME:\nPART:\nURL: ${PART}\nIDLE:",
    "src/a.ts":
      'process.env.PORT;\nconst {\n  PROT } = process.env;\nconfig.dbHost + config.get("by_name") + config.url',
  });
  await box.cli("generate");
  const { status, stdout } = await box.cli("audit --json");
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    {
      problems: [
        {
          code: "undeclared",
          variable: "PROT",
          location: { file: "src/a.ts", line: 3 },
          hint: "Did you mean PORT?",
        },
      ],
      warnings: [{ code: "unused", variable: "IDLE", location: { file: "unifig.yml", line: 7 } }],
    },
  ]);
});

test("the Express example goes from a .env to typed config with no editing", async () => {
  const box = sandbox().link("express");
  cpSync(join(ROOT, "examples/express"), box.dir, { recursive: true });
  for (const command of ["init", "check --strict", "generate --out unifig.gen.mjs"])
    expect((await box.cli(command)).status).toBe(0);
  const config = await (await import(box.path("unifig.gen.mjs"))).load("development", box.options());
  expect([config.port, config.showBanner, config.pageSize]).toEqual([3000, true, 20]);

  const PORT = String(await freePort());
  const { child, output, done } = start(process.execPath, [CLI, "run", "--", process.execPath, "server.js"], {
    cwd: box.dir,
    env: { PORT },
  });
  await vi.waitFor(() => expect(output.stdout).toContain("Listening"), 20_000);
  expect(await (await fetch(`http://127.0.0.1:${PORT}`)).json()).toEqual({
    greeting: "Hello",
    banner: true,
    database: "localhost",
    pageSize: 20,
  });
  child.kill();
  expect((await done).status).toBe(0);
});
