import { existsSync, readdirSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, eventually, project } from "./support.js";

const FILES = { "unifig.yml": "config:\r\nA:\r\nB:\r\nC:\r\n", ".env": "# note\r\nA=old\r\n" };
const SET = ["set", "--provider", "dotenv"];

// Opens .env as an editor or a scanner may, until the file "release" appears.
const HOLDER = `const fs = require("fs");
  fs.openSync(".env", "r");
  console.log("holding");
  setInterval(() => fs.existsSync("release") && process.exit(), 10);`;

// Has the holder let go once a rename has really been refused, so that no test depends on timing.
const RELEASE = `const fs = require("fs"), { renameSync } = fs;
  fs.renameSync = (...paths) => {
    try { renameSync(...paths); } catch (error) {
      fs.writeFileSync("release", "");
      while (!fs.existsSync("released")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      throw error;
    }
  };`;

async function held(box) {
  const holder = box.write({ "holder.cjs": HOLDER }).start(["holder.cjs"]);
  await eventually(() => expect(holder.output().stdout).toBe("holding\n"));
  return holder;
}

const leftovers = (box) => readdirSync(box.dir).filter((name) => /\.(?:tmp|lock)/.test(name));

test("set replaces a file, and keeps its CRLF", async () => {
  const box = project(FILES);
  await box.cli([...SET, "B"], { input: "new\r\n" });
  expect(box.read(".env")).toBe("# note\r\nA=old\r\nB=new\r\n");
  expect(leftovers(box)).toEqual([]);
});

test("set reads a file that is redirected to it", async () => {
  const box = project({ ...FILES, value: "new\r\n" });
  const redirect =
    'child_process.execFileSync(process.execPath, process.argv.slice(1), { stdio: [fs.openSync("value"), 1, 2] })';
  await box.node(["-e", redirect, CLI, ...SET, "A"]);
  expect(box.read(".env")).toContain("A=new\r\n");
});

test("set tries again when another program has the file open", async () => {
  const box = project({ ...FILES, "release.cjs": RELEASE });
  const holder = await held(box);
  const released = holder.done.then(() => box.write({ released: "" }));
  await box.node(["--require", "./release.cjs", CLI, ...SET, "A"], { input: "new" });
  expect(existsSync(box.path("release")), "a rename was refused").toBe(true);
  expect(box.read(".env")).toContain("A=new");
  await released;
});

test("set gives up on a file that stays open, and leaves it whole", async () => {
  const box = project(FILES);
  await held(box);
  const { status, stderr } = await box.start([CLI, ...SET, "A"], { input: "new" }).done;
  expect(status).toBe(1);
  expect(stderr).toContain("another program");
  expect(box.read(".env")).toBe(FILES[".env"]);
  expect(leftovers(box)).toEqual([]);
});

test("writers at the same time lose nothing", async () => {
  const box = project(FILES);
  await Promise.all(["A", "B", "C"].map((name) => box.cli([...SET, name], { input: "new" })));
  expect(
    box
      .read(".env")
      .match(/^\w=new/gm)
      .sort(),
  ).toEqual(["A=new", "B=new", "C=new"]);
  expect(leftovers(box)).toEqual([]);
});

test("the lock of a process that has gone is taken over", async () => {
  const box = project({ ...FILES, ".env.unifig.lock": "999996" });
  const earlier = new Date(Date.now() - 5000);
  utimesSync(box.path(".env.unifig.lock"), earlier, earlier);
  await box.cli([...SET, "A"], { input: "new" });
  expect(box.read(".env")).toContain("A=new");
});

test("the age key is kept under APPDATA, and opens what was set", async () => {
  const box = project({ "unifig.yml": "config: { providers: [age] }\r\nAPI_KEY:\r\n" });
  await box.cli("keys add");
  await box.cli("set API_KEY", { input: "Zq7x-secret\r\n" });
  const key = 'fs.readFileSync(process.env.APPDATA + "/unifig/age-key.txt", "utf8")';
  expect(await box.node(["-p", key])).toContain("AGE-SECRET-KEY-");
  // As git leaves it with autocrlf.
  const sealed = readdirSync(box.dir, { recursive: true }).find((name) => /\.age/.test(name));
  box.write({ [sealed]: box.read(sealed).replaceAll("\n", "\r\n") });
  expect(await box.cli("get API_KEY")).toBe("Zq7x-secret\n");
});
