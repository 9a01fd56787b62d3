import { chmodSync, existsSync, lstatSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { parse } from "dotenv";
import { describe, expect, test } from "vitest";
import { CLI, lacks, sandbox } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";

const SECRET = "s3cr3t-Zq81-value";
const project = (body, files) =>
  sandbox({ "unifig.yml": `config: { providers: [env, dotenv] }\n${body}`, ...files });
const modeOf = (path) => statSync(path).mode & 0o777;

async function remote(kind, secrets, body, options) {
  const store = await storeFor(kind, secrets);
  return { store, box: sandbox(store.manifest(body, options)) };
}

describe("where the value comes from", () => {
  test.each([
    [`${SECRET}\n`, SECRET],
    [`${SECRET}\r\n`, SECRET],
    ["a\nb\n\n", "a\nb\n"],
    [" padded ", " padded "],
  ])("standard input %j is %j", async (input, expected) => {
    const box = project("API_KEY:");
    const { status, stdout, stderr } = await box.cli("set API_KEY", { input });
    expect([status, stdout]).toEqual([0, "Set API_KEY in dotenv API_KEY (.env)\n"]);
    expect(stderr).toContain("API_KEY goes to dotenv");
    expect(stderr).not.toContain(SECRET);
    expect((await box.load()).get("API_KEY")).toBe(expected);
    expect(modeOf(box.path(".env"))).toBe(0o600);
  });

  test("a file is kept exactly", async () => {
    const pem = "-----BEGIN KEY-----\nabc\n-----END KEY-----\n";
    const box = project("API_KEY:", { "key.pem": pem });
    await box.cli("set API_KEY --from-file key.pem");
    expect((await box.load()).get("API_KEY")).toBe(pem);
    expect(parse(box.read(".env")).API_KEY).toBe(pem);
  });

  test.each([
    ["{}", /^\w{43}$/],
    ["{ min: 64 }", /^\w{64}$/],
    ['{ pattern: "^[0-9a-f]{32}$" }', /^[\da-f]{32}$/],
  ])("--generate follows the rules %s", async (rules, shape) => {
    const box = project(`A_KEY: ${rules}\nB_KEY: ${rules}`);
    const { stdout, stderr } = await box.cli("set A_KEY --generate");
    await box.cli("set B_KEY --generate");
    const { A_KEY, B_KEY } = parse(box.read(".env"));
    expect(A_KEY).toMatch(shape);
    expect(B_KEY).not.toBe(A_KEY);
    expect(stdout + stderr).not.toContain(A_KEY);
  });

  test.each([[`API_KEY=${SECRET}`], [`API_KEY ${SECRET}`], [`API_KEY --from-file ${SECRET}`]])(
    "set %s is refused and not repeated",
    async (args) => {
      const box = project("API_KEY:");
      const { status, stdout, stderr } = await box.cli(`set ${args}`);
      expect(status).not.toBe(0);
      expect(stdout + stderr).not.toContain(SECRET);
      expect(existsSync(box.path(".env"))).toBe(false);
    },
  );

  test.each([
    ["{ type: port }", SECRET],
    ["{ min: 40 }", SECRET],
    ["{}", "\n"],
  ])("a value that does not fit %s is not stored", async (rules, input) => {
    const box = project(`X: ${rules}`);
    const { status, stderr } = await box.cli("set X", { input });
    expect(status).toBe(1);
    expect(stderr).not.toContain(SECRET);
    expect(existsSync(box.path(".env"))).toBe(false);
  });
});

describe("a dotenv file", () => {
  test.each([
    ["# top\nA=1 # why\n\nexport B='x' # note\nC=3", "B", "# top\nA=1 # why\n\nexport B=new # note\nC=3"],
    ["A=1\r\nC=3\r\n", "B", "A=1\r\nC=3\r\nB=new\r\n"],
    ['B="one\ntwo"\nC=3\n', "B", "B=new\nC=3\n"],
    ["B=1\nB=2\n", "B", "B=1\nB=new\n"],
    ["\uFEFFB=\n", "B", "\uFEFFB=new\n"],
  ])("%j keeps everything else", async (before, name, after) => {
    const box = project("B:", { ".env": before });
    expect((await box.cli(`set ${name}`, { input: "new" })).status).toBe(0);
    expect(box.read(".env")).toBe(after);
  });

  test("keeps its encoding, mode and symlink", async () => {
    const box = project("B:", { "shared/real": Buffer.from("\uFEFF# é\r\nB=1\r\n", "utf16le") });
    chmodSync(box.path("shared/real"), 0o640);
    symlinkSync("shared/real", box.path(".env"));
    await box.cli("set B", { input: "日本" });
    expect(readFileSync(box.path("shared/real"), "utf16le")).toMatch(/^\uFEFF# é\r\nB='?日本'?\r\n$/);
    expect([lstatSync(box.path(".env")).isSymbolicLink(), modeOf(box.path(".env"))]).toEqual([true, 0o640]);
  });

  test.each([
    "a#b",
    "it's",
    "it's $HOME",
    "a'b\"c",
    "'$x'",
    'say "hi"',
    "$HOME ${X}",
    "back\\nslash",
    "'\"`",
    "x\nINJECTED=1",
  ])("%j reads back as it was, with expansion too", async (input) => {
    const box = sandbox("config: { providers: [dotenv], options: { dotenv: { expand: true } } }\nB:");
    expect((await box.cli("set B", { input })).stderr).not.toMatch(/cannot/);
    expect((await box.load()).get("B")).toBe(input);
    expect(Object.keys(parse(box.read(".env")))).toEqual(["B"]);
  });

  test("another environment writes to a file of its own", async () => {
    const box = project("B:", { ".env": "B=dev\n" });
    await box.cli("set B --env production", { input: "live" });
    expect([box.read(".env"), box.read(".env.production")]).toEqual(["B=dev\n", "B=live\n"]);
  });

  test("a value that only a shared file has is still written to the environment's own", async () => {
    const box = project("B:", { ".env": "B=same\n" });
    await box.cli("set B --env production", { input: "same" });
    expect(box.read(".env.production")).toBe("B=same\n");
  });

  test("warns when another environment has only development's file", async () => {
    const box = sandbox("config: { options: { dotenv: { files: .env? } } }\nB:");
    expect((await box.cli("set B --env production", { input: "x" })).stderr).toContain(
      "development reads it too",
    );
  });

  test("a new key goes to the app's own file, not to a monorepo's", async () => {
    const box = sandbox({
      ".env": "",
      "app/unifig.yml": "config: { options: { dotenv: { files: [.env?, ../.env?] } } }\nB:",
    });
    await box.cli("set B --file app/unifig.yml", { input: "x" });
    expect([box.read("app/.env"), box.read(".env")]).toEqual(["B=x\n", ""]);
  });

  test("does not warn of the line that it replaced", async () => {
    expect((await project("B:", { ".env": "B=a#b" }).cli("set B", { input: "x" })).stderr).not.toContain(
      "warning",
    );
  });

  test("writers at the same time lose nothing", async () => {
    const names = ["A", "B", "C", "D", "E", "F"];
    const box = project(names.map((name) => `${name}:`).join("\n"));
    await Promise.all(names.map((name) => box.cli(`set ${name}`, { input: name })));
    expect(Object.keys(parse(box.read(".env"))).sort()).toEqual(names);
  });

  test.skipIf(lacks("git"))("warns before a secret goes where git would commit it", async () => {
    const box = project("API_KEY:\nPLAIN:");
    await box.run("git", ["init", "-q"]);
    const warns = async (name) =>
      (await box.cli(`set ${name}`, { input: SECRET })).stderr.includes("git would commit .env");
    expect([await warns("API_KEY"), await warns("PLAIN")]).toEqual([true, false]);
    box.write({ ".gitignore": ".env\n" });
    expect(await warns("API_KEY")).toBe(false);
  });

  test("warns when an earlier provider will shadow it", async () => {
    const { stderr } = await project("B:").cli("set B", { input: "x", env: { B: "y" } });
    expect(stderr).toMatch(/warning: env comes first.*shadow/);
  });
});

describe("a store", () => {
  test.each(["aws", "ssm", "gcp", "gcp over REST", "vault"])(
    "%s is written at the key that is read, and once",
    async (kind) => {
      const { store, box } = await remote(kind, {}, "API_KEY:", { prefix: "shop-" });
      expect((await box.cli("set API_KEY", { input: SECRET })).status).toBe(0);
      expect((await box.cli("set API_KEY", { input: SECRET })).stdout).toContain("already has that value");
      expect(store.written).toEqual(["shop-API_KEY"]);
      expect((await box.load()).get("API_KEY")).toBe(SECRET);
    },
  );

  const others = '{ "id": 9007199254740993,\n  "rate": 1.10, "note": "\\u00e9", "password": ';
  test("a field changes alone", async () => {
    const body = "DB_PASSWORD: { keys: { aws: { key: db, field: password } } }";
    const { store, box } = await remote("aws", { db: `${others}"old" }` }, body);
    await box.cli("set DB_PASSWORD", { input: 'a"b' });
    expect(store.secrets.db).toBe(`${others}"a\\"b" }`);
  });

  test("a boolean field stays a boolean", async () => {
    const { store, box } = await remote("aws", { app: '{"B": true}' }, "B: { type: bool }", {
      bundle: "app",
    });
    expect([(await box.cli("set B", { input: "no" })).status, store.secrets.app]).toEqual([
      0,
      '{"B": false}',
    ]);
  });

  test("a bundle gains a field", async () => {
    const { store, box } = await remote("aws", { app: '{"A": 1.0}' }, "B:", { bundle: "app" });
    await box.cli("set B", { input: "x" });
    expect(store.secrets.app).toMatch(/^\{"A": 1\.0,\s*"B": ?"x"\}$/);
  });

  test("a secret that is not JSON is not replaced by a field", async () => {
    const { store, box } = await remote("aws", { app: SECRET }, "B:", { bundle: "app" });
    const { status, stderr } = await box.cli("set B", { input: "x" });
    expect([status, store.written, stderr.includes(SECRET)]).toEqual([1, [], false]);
  });

  test("Vault keeps a change that is made between the read and the write", async () => {
    const { store, box } = await remote("vault", { app: { json: '{"A": "1"}' } }, "B:", { bundle: "app" });
    store.onCall = ({ method }) =>
      method === "POST" && store.written.length === 0 && store.put("app", { json: '{"A": "2"}' });
    await box.cli("set B", { input: "x" });
    expect(JSON.parse(store.secrets.app.json)).toEqual({ A: "2", B: "x" });
  });

  test("a Vault mount of version 1 is written too", async () => {
    const { store, box } = await remote("vault", {}, "B:");
    store.kv = 1;
    await box.cli("set B", { input: "x" });
    expect(JSON.parse(store.secrets.B.json)).toEqual({ value: "x" });
  });

  test("a parameter is a SecureString, under the KMS key it had", async () => {
    const { store, box } = await remote("ssm", { B: "old" }, "B:");
    store.kmsKey = "alias/team";
    await box.cli("set B", { input: "x" });
    expect(store.calls.find(({ operation }) => operation === "PutParameter").input).toMatchObject({
      Type: "SecureString",
      KeyId: "alias/team",
    });
  });

  test("a pinned version is refused", async () => {
    const { store, box } = await remote("gcp", {}, "B: { keys: { gcp: { version: 3 } } }");
    const { status, stderr } = await box.cli("set B", { input: "x" });
    expect([status, store.calls]).toEqual([1, []]);
    expect(stderr).toContain("pinned");
  });

  test("a write that is denied names the grant", async () => {
    const { store, box } = await remote("aws", { B: "old" }, "B:");
    store.readOnly = ["B"];
    const { status, stderr } = await box.cli("set B", { input: SECRET });
    expect(status).toBe(1);
    expect(stderr).toMatch(/PutSecretValue.*policy --write/);
    expect(stderr).not.toMatch(/canary|s3cr3t/);
  });

  test("policy --write adds the grants, and only then", async () => {
    const { box } = await remote("aws", {}, "B:");
    expect((await box.cli("policy --cloud aws")).stdout).not.toMatch(/Put|Create/);
    expect((await box.cli("policy --cloud aws --write")).stdout).toMatch(/PutSecretValue/);
  });
});

// The process is killed inside the call that writes the new content, with half of it written.
const KILLER = `const fs = require("node:fs");
const write = fs.writeFileSync;
fs.writeFileSync = (path, content, options) => {
  if (content.length < 20) return write(path, content, options);
  write(path, content.slice(0, content.length / 2), options);
  process.kill(process.pid, "SIGKILL");
};`;

test.each([
  ["dotenv", ".env", "set B"],
  ["age", "unifig.development.age", "set B"],
  ["age", "unifig.development.age", "keys add"],
])("a kill in the middle of a write leaves %s whole: %s, %s", async (kind, file, line) => {
  const box = sandbox({ "unifig.yml": `config: { providers: [${kind}] }\nB:`, "kill.cjs": KILLER });
  if (kind === "age") await box.cli("keys add");
  await box.cli("set B", { input: SECRET });
  const before = box.read(file);
  const input = `${SECRET}-two`;
  expect((await box.node(["-r", "./kill.cjs", CLI, ...line.split(" ")], { input })).status).toBe(null);
  expect(box.read(file)).toBe(before);
  expect((await box.cli(line, { input })).status).toBe(0);
  expect((await box.run("ls", ["-A"])).stdout).not.toMatch(/\.tmp|\.lock/);
});
