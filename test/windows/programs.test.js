import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, eventually, NODE_EXE, project, shimFor } from "./support.js";

const manifest = (command, key = "A") =>
  `config: ${JSON.stringify({ providers: ["command"], options: { command } })}\nA: ${JSON.stringify({ keys: { command: key } })}`;

const TOOL = {
  "the tools/pm.cmd": shimFor("pm.cjs"),
  "the tools/pm": "#!/bin/sh\n",
  "the tools/pm.cjs":
    'require("fs").writeFileSync("ran", ""); console.log(JSON.stringify(process.argv.slice(2)))',
};
/** Wine puts WINEPATH on the PATH. */
const onPath = (box) => ({ env: { WINEPATH: box.windowsPath("the tools") } });

const SERVER = `const fs = require("fs");
  const server = require("http").createServer((request, reply) =>
    reply.end(process.env.MSG, () => request.url === "/exit" && process.exit(3)));
  server.listen(fs.existsSync("port") ? +fs.readFileSync("port") : 0, "127.0.0.1", () => {
    fs.writeFileSync("port", String(server.address().port));
    console.log("serving " + process.env.MSG);
  });`;

test.each(["pm", "pm.cmd", "the tools\\pm", "./the tools/pm.CMD"])(
  "command starts the batch file %s",
  async (program) => {
    const box = project({ ...TOOL, "unifig.yml": manifest({ run: [program, "get", "shop/{key}"] }) });
    expect(JSON.parse(await box.cli("get A", onPath(box)))).toEqual(["get", "shop/A"]);
  },
);

test.each(["two words", "a,b;c=d", "ends in\\", "it's $x *"])(
  "the key %j reaches a batch file whole",
  async (key) => {
    const box = project({ ...TOOL, "unifig.yml": manifest({ run: ["pm", "{key}", "last"] }, key) });
    expect(JSON.parse(await box.cli("get A", onPath(box)))).toEqual([key, "last"]);
  },
);

test.each(["a&echo x", 'a" "b', "%OS%", "!OS!", "a|b", "a>b", "a^b", "a)", "a\nb"])(
  "the key %j never reaches cmd.exe",
  async (key) => {
    const box = project({ ...TOOL, "unifig.yml": manifest({ run: ["pm", "{key}"] }, key) });
    expect((await box.start([CLI, "get", "A"], onPath(box)).done).stderr).toContain("batch file");
    expect(existsSync(box.path("ran"))).toBe(false);
  },
);

test("any key reaches a real program whole", async () => {
  const key = 'a" & %OS% (b)';
  const box = project({
    ...TOOL,
    "unifig.yml": manifest({ run: [NODE_EXE, "the tools\\pm.cjs", "{key}"] }, key),
  });
  expect(JSON.parse(await box.cli("get A"))).toEqual([key]);
});

test("a program that is missing is named as that", async () => {
  const box = project({ "unifig.yml": manifest({ run: ["pm", "{key}"] }) });
  expect((await box.start([CLI, "get", "A"]).done).stderr).toContain("PATH");
});

test("giving up on command ends the program behind its batch file", async () => {
  const box = project({
    "unifig.yml": manifest({ run: ["pm", "{key}"], timeout: "4m" }),
    "pm.cmd": shimFor("server.cjs"),
    "server.cjs": SERVER,
    "load.cjs": `const stop = new AbortController();
      setInterval(() => require("fs").statSync("port", { throwIfNoEntry: false })?.size && stop.abort(), 20).unref();
      require("unifig").loadFile("unifig.yml", "test", { signal: stop.signal }).catch(() => console.log("gave up"));`,
  });
  expect(await box.node(["load.cjs"])).toBe("gave up\n");
  await eventually(() => expect(fetch(`http://127.0.0.1:${box.read("port")}`)).rejects.toThrow());
});

test("run starts a batch file, and has its exit status", async () => {
  const box = project({ "unifig.yml": "config:\nMSG: hello", "dev.cmd": "@echo %MSG%\r\n@exit 3\r\n" });
  expect(await box.start([CLI, "run", "dev"]).done).toEqual({ status: 3, stdout: "hello\r\n", stderr: "" });
});

test("--watch stops the server behind a batch file at each restart", async () => {
  const box = project({
    "unifig.yml": "config:\nMSG:",
    ".env": "MSG=0",
    "dev.cmd": shimFor("server.cjs"),
    "server.cjs": SERVER,
  });
  const { output, done } = box.start([CLI, "run", "--watch", "dev"]);
  const ask = async (path) =>
    (await fetch(`http://127.0.0.1:${box.read("port")}${path}`, { headers: { connection: "close" } })).text();
  for (const value of ["0", "1", "2"]) {
    box.write({ ".env": `MSG=${value}` });
    await eventually(() => expect(output().stdout).toContain(`serving ${value}`));
    expect(await ask("/")).toBe(value);
  }
  // The server may end before its reply is read.
  await ask("/exit").catch(() => {});
  expect((await done).stderr).not.toContain("EADDRINUSE");
  await eventually(() => expect(ask("/")).rejects.toThrow());
});

test("--exec is refused", async () => {
  const { status, stderr } = await project({ "unifig.yml": "config:" }).start([
    CLI,
    "run",
    "--exec",
    NODE_EXE,
  ]).done;
  expect(status).toBe(2);
  expect(stderr).toContain("Windows");
});
