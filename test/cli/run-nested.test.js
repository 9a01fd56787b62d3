// What `run` and `register` supplied is told apart from what the user set.
import { expect, test } from "vitest";
import { CLI, sandbox } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";

const PROJECT = {
  "unifig.yml": "config:\nDB:\nDEV_ONLY: { optional: true }",
  ".env.development": "DB=dev\nDEV_ONLY=1",
  ".env.test": "DB=test",
};
const UNIFIG = [process.execPath, CLI];
const SHOW = ["sh", "-c", 'echo "$DB ${DEV_ONLY-unset}"'];

test.each([
  ["an outer run's values are skipped", [], {}, "test unset\n"],
  ["the user's own value is kept", [], { DB: "mine" }, "mine unset\n"],
  ["a value changed in between is kept", ["env", "DB=changed"], {}, "changed unset\n"],
  ["a third run in the middle changes nothing", [...UNIFIG, "run", "--"], {}, "test unset\n"],
])("for another environment, %s", async (_, between, env, stdout) => {
  const args = ["run", "--", ...between, ...UNIFIG, "run", "--env", "test", "--", ...SHOW];
  expect(await sandbox(PROJECT).cli(args, { env })).toEqual({ status: 0, stdout, stderr: "" });
});

test("the same environment makes no second trip to the store, and still knows what was secret", async () => {
  const store = await storeFor("vault", { PLAIN_NAME: "from-the-store" });
  const box = sandbox(store.manifest("PLAIN_NAME:").replace('"vault","local"', '"env","vault"'));
  const { stdout } = await box.cli(["run", "--", ...UNIFIG, "run", "--", ...UNIFIG, "explain"]);
  expect(stdout).toMatch(/PLAIN_NAME +\*{8} +string +env/);
  expect(store.calls).toHaveLength(1);
});

test("after register, a watcher sees a changed .env", async () => {
  const app = `import { writeFileSync } from "node:fs";
    import { watchFile } from "unifig";
    const watcher = await watchFile("unifig.yml");
    writeFileSync(".env.development", "DB=edited");
    await watcher.refresh();
    console.log(process.env.DB, watcher.current.db, watcher.current.devOnly);`;
  const box = sandbox({ ...PROJECT, "app.mjs": app }).link();
  expect((await box.node(["--import", "unifig/register", "app.mjs"])).stdout).toBe("dev edited undefined\n");
});

test("run dies of SIGINT when the program did", async () => {
  const script = `console.log(require("child_process").spawnSync(process.execPath, ${JSON.stringify([CLI, "run", "sh", "-c", "kill -INT $$"])}).signal)`;
  expect((await sandbox("config:").node(["-e", script])).stdout).toBe("SIGINT\n");
});
