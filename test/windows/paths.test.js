import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";
import { CLI, NODE_EXE, onWindows, project } from "./support.js";

const NESTED = {
  "my config/unifig.yml": String.raw`config:
  include: [parts\more.yml]
  options: { dotenv: { files: [env files\local.env] } }
DATA: { type: path, value: data\app.db }
`,
  "my config/parts/more.yml": "MSG:\n",
  "my config/env files/local.env": "MSG=found\n",
};

test("this is Windows' Node", async () => {
  expect(await project().node(["-p", "process.platform + os.release()"])).toMatch(/^win3210\./);
});

test.each([
  ["backslashes", () => String.raw`.\my config\unifig.yml`],
  ["a drive letter", (box) => box.windowsPath("my config/unifig.yml")],
  ["a drive letter and slashes", (box) => box.windowsPath("my config/unifig.yml").replaceAll("\\", "/")],
])("a manifest that is named with %s finds its own files", async (_, file) => {
  const box = project(NESTED);
  expect(JSON.parse(await box.cli(["export", "--format", "json", "--file", file(box)]))).toEqual({
    MSG: "found",
    DATA: box.windowsPath("my config/data/app.db"),
  });
});

test("a manifest can be on another drive", async () => {
  const file = onWindows(sandbox(NESTED).path("my config/unifig.yml"));
  expect(await project().cli(["get", "MSG", "--file", file])).toBe("found\n");
});

test("the manifest is found from a folder below", async () => {
  const box = project(NESTED);
  expect(await box.cli("get MSG", { cwd: box.path("my config/parts") })).toBe("found\n");
});

test("a problem names its file and line", async () => {
  const box = project({ ...NESTED, "my config/parts/more.yml": "MSG: { type: port }\r\n" });
  const { stderr } = await box.start([CLI, "check", "--file", "my config/unifig.yml"]).done;
  expect(stderr).toContain(String.raw`my config\env files\local.env:1`);
});

test("--require takes a path with a drive letter", async () => {
  const box = project({
    "unifig.yml": "config: { providers: [mine] }\nA:",
    "own code.mjs":
      'export const providers = { mine: { read: (all) => all.map(() => ({ value: "own" })) } };',
  });
  expect(await box.cli(["get", "A", "--require", box.windowsPath("own code.mjs")])).toBe("own\n");
});

test("a generated module finds its files after a move, from any folder", async () => {
  const box = project({
    "a/unifig.yml": "config:\nMSG:",
    "a/.env": "MSG=found",
    "a/app.mjs": 'import { load } from "./src/made here/config.mjs";\nconsole.log((await load()).msg);',
  });
  await box.cli(["generate", "--out", "src\\made here\\config.mjs"], { cwd: box.path("a") });
  renameSync(box.path("a"), box.path("b #1"));
  expect(await box.node(["b #1\\app.mjs"])).toBe("found\n");
});

test("a module that was generated on Linux is up to date, also with CRLF", async () => {
  const files = { "unifig.yml": "config: { include: [parts/more.yml] }\nA: 1\n", "parts/more.yml": "B: 2\n" };
  const linux = sandbox(files);
  await linux.cli("generate --out src/config.ts");
  const checkedOut = Object.entries({ ...files, "src/config.ts": linux.read("src/config.ts") });
  const box = project(
    Object.fromEntries(checkedOut.map(([name, text]) => [name, text.replaceAll("\n", "\r\n")])),
  );
  await box.cli("generate --out src/config.ts --check");
});

test("CRLF is no part of a value", async () => {
  const box = project({
    "unifig.yml":
      "config: { providers: [dotenv, files, local], options: { files: { dir: secrets } } }\r\nA:\r\nB:\r\nC:\r\nD:\r\n  value: |-\r\n    one\r\n    two\r\n",
    ".env": '\ufeffA=plain\r\nB="one\r\ntwo"\r\n',
    "secrets/C": "mounted\r\n",
  });
  expect(JSON.parse(await box.cli("export --format json"))).toEqual({
    A: "plain",
    B: "one\ntwo",
    C: "mounted",
    D: "one\ntwo",
  });
});

test("init, check and run work on a project with CRLF", async () => {
  const box = project({ ".env": "PORT=8080\r\n", "src/app.js": "console.log(process.env.PORT);\r\n" });
  await box.cli("init");
  await box.cli("check");
  expect(await box.cli(["run", NODE_EXE, "src\\app.js"])).toBe("8080\n");
});

test("scan names a leak's file, and skips the file that the secret comes from", async () => {
  const box = project({
    "unifig.yml": "config:\nAPI_KEY:",
    ".env": "API_KEY=Zq7xKw9vJ2",
    "dist/a b.js": "\r\nZq7xKw9vJ2",
  });
  expect((await box.start([CLI, "scan"]).done).stdout).toBe("dist\\a b.js:2: API_KEY\n");
});
