// Here rather than beside the other tests of run, as it needs the Node 22 of this suite's tools.
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, ROOT, sandbox, start } from "../support/sandbox.js";

const NODE = join(ROOT, "test/package/tools/node_modules/.bin/node");

function exec(words, files = {}) {
  const box = sandbox({ "unifig.yml": "config:\nA: a", ".env": "UNDECLARED=1", ...files });
  for (const name of Object.keys(files)) chmodSync(box.path(name), 0o755);
  return start(NODE, [CLI, "run", "--exec", ...words], { cwd: box.dir });
}

test("the program takes over the process, with the values", async () => {
  const { child, done } = exec(["sh", "-c", "echo $$ $A; exit 7"]);
  expect(await done).toMatchObject({ status: 7, stdout: `${child.pid} a\n` });
});

test("what Unifig has to say is written first", async () => {
  expect((await exec(["true"]).done).stderr).toContain("UNDECLARED");
});

test.skipIf(process.platform !== "linux")(
  "no signal is ignored or blocked, and no stream is non-blocking",
  async () => {
    const { stdout } = await exec(["cat", "/proc/self/status", "/proc/self/fdinfo/1", "/proc/self/fdinfo/2"])
      .done;
    expect(stdout).toMatch(/^SigBlk:\s0+\nSigIgn:\s0+$/m);
    expect(stdout.match(/(?<=^flags:\s)\d+/gm).map((flags) => Number.parseInt(flags, 8) & 0o4000)).toEqual([
      0, 0,
    ]);
  },
);

test.each([
  ["no-such-program", {}, 127],
  ["./unifig.yml", {}, 126],
  ["/", {}, 126],
  ["./script", { script: "#!/no/such/shell\n" }, 127],
  ["./script", { script: "#!/bin/sh\r\nexit 5" }, 127],
  ["./script", { script: "#! /bin/sh -e\nexit 5" }, 5],
  ["./script", { script: "exit 5" }, 5],
  ["true", { "unifig.yml": "config:\nMISSING:" }, 1],
])("%s with %j ends with status %i", async (program, files, status) => {
  expect((await exec([program], files).done).status).toBe(status);
});
