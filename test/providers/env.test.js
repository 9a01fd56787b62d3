import { explain } from "unifig";
import { describe, expect, test } from "vitest";
import { CLI, sandbox } from "../support/sandbox.js";

describe("fileSuffix", () => {
  const project = (mounted = "a\n") =>
    sandbox({ "unifig.yml": "config: { options: { env: { fileSuffix: _FILE } } }\nA: development", mounted });
  const check = (processEnv, mounted) => project(mounted).check({ processEnv });

  test("reads NAME from the file that NAME_FILE names", async () => {
    expect((await check({ A_FILE: "mounted" })).config.a).toBe("a");
  });

  test("makes that value secret", async () => {
    expect(explain((await check({ A_FILE: "mounted" })).config)).toMatchObject([
      { secret: true, provider: "env" },
    ]);
  });

  test("still reads NAME itself", async () => {
    expect((await check({ A: "b" })).config.a).toBe("b");
  });

  test("fails on a missing file", async () => {
    expect((await check({ A_FILE: "gone" })).problems).toMatchObject([
      { code: "file_not_found", variable: "A" },
    ]);
  });

  test("fails when NAME and the file differ", async () => {
    expect((await check({ A_FILE: "mounted", A: "b" })).problems[0].message).toContain("both A and A_FILE");
  });

  test("accepts the NAME that an outer run has set from the file", async () => {
    const args = ["run", "--", process.execPath, CLI, "get", "A"];
    expect((await project().cli(args, { env: { A_FILE: "mounted" } })).stdout).toBe("a\n");
  });

  test("warns of an empty file", async () => {
    expect((await check({ A_FILE: "mounted" }, "")).warnings[0].message).toContain("is empty");
  });
});
