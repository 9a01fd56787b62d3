import { expect, test } from "vitest";
import { CLI, NODE_EXE, project } from "./support.js";

// Every spelling that the program's environment has of each name in its arguments.
const SHOW = `const names = process.argv.slice(2);
  console.log(Object.entries(process.env).flatMap(([name, value]) =>
    names.includes(name.toUpperCase()) ? name.toUpperCase() + "=" + value : []).sort().join(" "));`;

const FILES = {
  "unifig.yml":
    "config: { options: { dotenv: { passthrough: true } } }\nON: { type: boolean }\nAPI_KEY:\nMSG: { envs: { test: t } }",
  ".env": "ON=no\nAPI_KEY=from-file\nMSG=m\nextra=from-file\n",
  "show.cjs": SHOW,
};
const env = { on: "yes", Api_Key: "Zq7x-own-1", EXTRA: "own" };
const NAMES = ["show.cjs", "ON", "API_KEY", "EXTRA"];

test.each([
  ["process.env", "undefined"],
  ["a copy of it", "Object.freeze({ ...process.env })"],
])("a load finds another letter case in %s", async (_, processEnv) => {
  const script = `require("unifig").loadFile("unifig.yml", undefined, { processEnv: ${processEnv} }).then((c) => console.log(c.apiKey))`;
  expect(await project(FILES).node(["-e", script], { env })).toBe("Zq7x-own-1\n");
});

test("so does a load in a worker thread", async () => {
  const box = project({
    ...FILES,
    "worker.cjs": 'require("unifig").loadFile("unifig.yml").then((c) => console.log(c.apiKey))',
  });
  expect(await box.node(["-e", 'new worker_threads.Worker("./worker.cjs")'], { env })).toBe("Zq7x-own-1\n");
});

test.each([
  ["run", [CLI, "run", NODE_EXE]],
  ["--import unifig/register", ["--import", "unifig/register"]],
  ["--require unifig/register", ["--require", "unifig/register"]],
])("%s leaves one spelling, with the checked value", async (_, words) => {
  expect(await project(FILES).node([...words, ...NAMES], { env })).toBe(
    "API_KEY=Zq7x-own-1 EXTRA=own ON=true\n",
  );
});

test("a declared name wins over an undeclared key in another letter case", async () => {
  const box = project({
    ...FILES,
    "unifig.yml": `${FILES["unifig.yml"]}\nlevel: declared`,
    ".env": `${FILES[".env"]}LEVEL=stray`,
  });
  expect(await box.cli(["run", NODE_EXE, "show.cjs", "LEVEL"])).toBe("LEVEL=declared\n");
});

test("--only removes a secret in another letter case", async () => {
  const words = ["run", "--only", "ON", NODE_EXE, ...NAMES, "UNIFIG_AGE_KEY"];
  expect(await project(FILES).cli(words, { env: { ...env, unifig_age_key: "k" } })).toBe(
    "EXTRA=own ON=true\n",
  );
});

test("--redact masks a secret in another letter case", async () => {
  const words = ["run", "--redact", NODE_EXE, "show.cjs", "API_KEY"];
  expect(await project({ ...FILES, ".env": "MSG=m" }).cli(words, { env })).toBe("API_KEY=********\n");
});

test("a nested load of another environment still finds the user's own value", async () => {
  const words = ["run", NODE_EXE, CLI, "get", "API_KEY", "--env", "test"];
  expect(await project(FILES).cli(words, { env: { api_key: "own" } })).toBe("own\n");
});

test("the environment is named in any letter case", async () => {
  const box = project({ "unifig.yml": FILES["unifig.yml"] });
  expect(await box.cli("get MSG", { env: { ...env, unifig_env: "test" } })).toBe("t\n");
});

test("audit takes all spellings for one variable", async () => {
  const box = project({
    "unifig.yml": "config:\nAPI_KEY:",
    "src/app.js": "console.log(process.env.api_key, process.env.Path, process.env.OTHER);\r\n",
  });
  const { stdout, stderr } = await box.start([CLI, "audit"]).done;
  expect(stdout + stderr).toContain("OTHER");
  expect(stdout + stderr).not.toMatch(/api_key|\bpath\b/i);
});
