import { parse as parseDotenv } from "dotenv";
import { marked } from "marked";
import { describe, expect, test } from "vitest";
import { lacks, sandbox } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";

const json = async (files, command, more) =>
  JSON.parse((await sandbox(files).cli(`${command} --json`, more)).stdout);

describe("lint", () => {
  const HEADER =
    "config:\n  envs:\n    development:\n    production: { providers: [env, gcp, local] }\n    demo: { providers: local }\n";

  test("warns of a slip in an environment's name when none are listed", async () => {
    expect(
      (await json("config:\nA: { envs: { prodution: 1, prod: 2, ci: 3 } }", "lint")).warnings,
    ).toMatchObject([{ message: "An environment is named prodution" }]);
  });

  test("passes a sound manifest without asking any store or needing any value", async () => {
    const store = await storeFor("aws");
    const box = sandbox(store.manifest("API_KEY:\nURL: { type: url, value: 'https://${HOST}/' }\nHOST:"));
    expect([await box.cli("lint --strict"), store.calls]).toEqual([
      { status: 0, stdout: "unifig.yml: 1 environment, no problems\n", stderr: "" },
      [],
    ]);
  });

  test.each([
    ["A: { type: port, value: 1, envs: { production: x } }", "invalid_value", "in production"],
    ["A: { type: port, value: 1, default: x }", "invalid_value", "not a port"],
    ["A: { type: port, value: x, default: 1, providers: env }", "invalid_value", "not a port"],
    ["A: { type: port, value: '${B}' }\nB: x", "invalid_value", "not a port"],
    ["A:", "missing_required", "in demo"],
    ["A: ${B}\nB: ${A}", "invalid_reference", "A -> B -> A"],
    ["a.b: 1", "invalid_manifest", "gcp cannot hold"],
    ["A: { value: 1, envs: { production: { providers: valut } } }", "unknown_provider", "in production"],
  ])("finds fault with %j", async (body, code, words) => {
    expect(await json(HEADER + body, "lint")).toMatchObject({
      ok: false,
      problems: [{ code, message: expect.stringContaining(words) }],
    });
  });

  test.each([
    ["API_KEY: dev", "literal_secret", "in production"],
    ["  options: { aws: { region: x } }", "unused", "options.aws sets region"],
    ["A: { value: 1, keys: { aws: a } }", "unused", "never in its chain"],
  ])("warns of %j", async (body, code, words) => {
    expect(await json(HEADER + body, "lint")).toMatchObject({
      ok: true,
      warnings: [{ code, message: expect.stringContaining(words) }],
    });
    expect((await sandbox(HEADER + body).cli("lint --strict")).status).toBe(1);
  });
});

test("diff shows chains, options, requirements and local values, with secrets masked", async () => {
  const box = sandbox(`config:
  options: { aws: { prefix: "\${unifig.env}/" } }
  envs: { dev: null, live: { providers: [env, aws] }, copy: null }
SAME: 1
HOST: { envs: { dev: localhost } }
API_KEY: { value: one, envs: { live: two } }
DSN: { only: live }`);
  expect(
    (await box.cli("diff dev live")).stdout,
  ).toBe(`NAME     SETTING             dev                      live
config   providers           env, dotenv, local       env, aws
config   options.aws.prefix  dev/                     live/
HOST     value               localhost                -
API_KEY  value               ********                 ********
DSN      requirement         not in this environment  required
`);
  expect(await box.cli("diff dev liev")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Did you mean live?"),
  });
});

describe("docs", () => {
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
    expect([statuses, box.read(".env"), box.read("README.md")]).toEqual([
      [0, 0, 0, 0, 1, 1],
      "A=1",
      "# Mine",
    ]);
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
});

describe("policy", () => {
  const manifest = (providers, more = "") => `config:
  providers: ${providers}
  options:
    aws: { region: eu-west-1, prefix: "\${TEAM}/", secretsOnly: true${more} }
    ssm: { prefix: /shop/ }
    gcp: { project: shop }
TEAM: shop
API_KEY:
DB_PASSWORD: { keys: { aws: { key: db, field: password }, ssm: "/db:3" } }
LOCAL_KEY: { value: x, providers: [local, aws, ssm, gcp] }
OTHER_KEY: { only: elsewhere }
PORT:`;
  const SECRETS = ["db", "shop/API_KEY"].map(
    (name) => `arn:aws:secretsmanager:eu-west-1:*:secret:${name}-??????`,
  );
  const allow = (Action, Resource) => ({ Effect: "Allow", Action, Resource });

  test("grants only the keys that the environment can ask for, and the batch when it is on", async () => {
    expect(await json(manifest("[aws, local]"), "policy")).toEqual({
      Version: "2012-10-17",
      Statement: [
        allow("secretsmanager:GetSecretValue", SECRETS),
        allow("secretsmanager:BatchGetSecretValue", "*"),
      ],
    });
    expect((await json(manifest("[aws, local]", ", batch: false"), "policy")).Statement).toHaveLength(1);
  });

  test("covers Parameter Store and GCP", async () => {
    const { aws, gcp } = await json(manifest("[ssm, gcp]"), "policy");
    expect(aws.Statement).toEqual([
      allow(
        "ssm:GetParameters",
        ["db", "shop/API_KEY", "shop/PORT", "shop/TEAM"].map((name) => `arn:aws:ssm:*:*:parameter/${name}`),
      ),
    ]);
    expect(gcp.bindings).toContainEqual({
      resource: "projects/shop/secrets/API_KEY",
      role: "roles/secretmanager.secretAccessor",
    });
    expect(await json(manifest("[ssm, gcp]"), "policy --cloud gcp")).toEqual(gcp);
  });
});

describe("scan", () => {
  const SECRET = 'sk_live/9f"8e7d6c';
  const PROJECT = {
    "unifig.yml": "config:\nAPI_KEY:\nPIN_KEY:\nURL:\nNAME: a-public-name",
    ".env": `API_KEY='${SECRET}'\nPIN_KEY=1234\nURL=pg://u:url-password@h`,
  };

  test("names the variable, file and line, never the value, and says what it skipped", async () => {
    const bundle = [
      "a-public-name 1234",
      SECRET,
      JSON.stringify(SECRET),
      encodeURIComponent(SECRET),
      btoa(`user:${SECRET}`),
      "url-password",
    ];
    const { status, stdout, stderr } = await sandbox({
      ...PROJECT,
      ".gitignore": "dist",
      "dist/app.js": bundle.join("\n"),
    }).cli("scan");
    expect([status, stdout]).toEqual([
      1,
      `${[2, 3, 4, 5].map((line) => `dist/app.js:${line}: API_KEY\n`).join("")}dist/app.js:6: URL\n`,
    ]);
    expect(stderr).toMatch(/Skipped .env.*trivial: PIN_KEY/s);
    expect(stderr).not.toMatch(/sk_live|1234/);
  });

  test("passes clean files, and fails on a path that is not there", async () => {
    const box = sandbox({ ...PROJECT, "dist/app.js": "clean" });
    expect([(await box.cli("scan dist")).status, (await box.cli("scan dsit")).status]).toEqual([0, 1]);
  });

  test.skipIf(lacks("git"))("--staged reads what would be committed, not what is on disk", async () => {
    const box = sandbox({ ...PROJECT, "é a.js": `\n${SECRET}`, "unstaged.js": SECRET });
    await box.run("sh", ["-c", "git init -q . && git add 'é a.js' && echo clean > 'é a.js'"]);
    expect(JSON.parse((await box.cli("scan --staged --json")).stdout).findings).toEqual([
      { variable: "API_KEY", file: "é a.js", line: 2 },
    ]);
  });
});

test.each([
  ["{ default: a, providers: [env], envs: { production: b } }", 1],
  ["{ value: a, envs: { production: { default: b } } }", 1],
  ["{ default: a, envs: { production: b } }", 0],
])("lint --strict on an environment's setting in %s exits with %i", async (settings, status) => {
  expect((await sandbox(`config:\nA: ${settings}`).cli("lint --strict")).status).toBe(status);
});
