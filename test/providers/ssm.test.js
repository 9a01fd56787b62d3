import { toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { parameterArn } from "../support/fake-aws.js";
import { sandbox } from "../support/sandbox.js";
import { numbered, storeFor } from "../support/stores.js";

describe.each(["ssm", "ssm over REST"])("reading %s", (name) => {
  test("reads by tens, decrypted", async () => {
    const { body, secrets } = numbered(25);
    const store = await storeFor(name, secrets);
    expect(toObject((await store.check(body)).config)).toEqual(secrets);
    expect(store.calls.map(({ input }) => input.Names.length).sort()).toEqual([10, 10, 5]);
  });

  test("reads versions, labels, ARNs and string lists", async () => {
    const store = await storeFor(name, {
      "/app/db": { versions: { latest: "now", 3: "third", live: "labelled" } },
      "/app/HOSTS": "a,b",
    });
    const keys = {
      A: "/app/db",
      B: "{ key: /app/db, version: 3 }",
      C: "'/app/db:live'",
      D: `'${parameterArn("/app/db")}'`,
    };
    const body = Object.entries(keys)
      .map(([variable, key]) => `${variable}: { keys: { ssm: ${key} } }\n`)
      .join("");
    const { config } = await store.check(`${body}HOSTS: { type: list }`, { prefix: "/app/" });
    expect(toObject(config)).toEqual({ A: "now", B: "third", C: "labelled", D: "now", HOSTS: ["a", "b"] });
  });
});

describe("a name that Parameter Store refuses", () => {
  const LAST = "A:\nAWS_BUCKET: { providers: [env, ssm] }";

  test("is caught before any call when the chain starts there", async () => {
    const store = await storeFor("ssm", { A: "a" });
    const { problems } = await store.check("A:\nAWS_BUCKET: x");
    expect(problems).toMatchObject([{ code: "invalid_manifest", variable: "AWS_BUCKET" }]);
    expect(store.calls).toEqual([]);
  });

  test("is no problem while an earlier provider has it", async () => {
    const store = await storeFor("ssm", { A: "a" });
    expect((await store.check(LAST, {}, { processEnv: { AWS_BUCKET: "b" } })).problems).toEqual([]);
  });

  test("is a problem, and is not sent, when a look-up reaches it", async () => {
    const store = await storeFor("ssm", { A: "a" });
    expect((await store.check(LAST)).problems).toMatchObject([
      { variable: "AWS_BUCKET", hint: expect.stringContaining("aws or ssm") },
    ]);
    expect(JSON.stringify(store.calls)).not.toContain("AWS_BUCKET");
  });

  test("is named by lint", async () => {
    expect((await sandbox((await storeFor("ssm")).manifest(LAST)).cli("lint")).stderr).toContain(
      "AWS_BUCKET",
    );
  });

  test("does not take the others with it", async () => {
    const store = await storeFor("ssm", { A: "a", B: { error: "denied" }, "/aws/service/ami": "public" });
    const { config, warnings } = await store.check(
      "A: x\nB: x\nSSM_C: x\nD: { keys: { ssm: /aws/service/ami } }",
      { onError: "continue" },
    );
    expect(toObject(config)).toEqual({ A: "a", B: "x", SSM_C: "x", D: "public" });
    expect(warnings).toHaveLength(2);
  });
});

describe.each(["ssm", "ssm over REST"])("writing to %s", (name) => {
  /** What PutParameter was sent for a new value of A, and the warnings. */
  async function put(state, value = "new", secret = false) {
    const store = Object.assign(await storeFor(name, { A: "old" }), state);
    const provider = store.open({}, secret);
    await provider.write("A", value, "old");
    const { input } = store.calls.find(({ operation }) => operation === "PutParameter");
    return { input, warnings: provider.warnings.map(({ message }) => message) };
  }

  test("keeps what describes the parameter, which is not on the first page", async () => {
    const described = {
      KeyId: "alias/team",
      Tier: "Advanced",
      DataType: "text",
      Description: "d",
      AllowedPattern: ".*",
    };
    expect((await put({ described })).input).toMatchObject(described);
  });

  test.each(["String", "StringList"])("keeps the type %s", async (Type) => {
    expect((await put({ described: { Type } })).input.Type).toBe(Type);
  });

  test("keeps the type without the grant to describe it", async () => {
    expect(await put({ described: "denied", type: "StringList" })).toMatchObject({
      input: { Type: "StringList" },
      warnings: [],
    });
  });

  test("warns that the KMS key is lost without that grant", async () => {
    expect((await put({ described: "denied" })).warnings).toEqual([
      expect.stringContaining("default KMS key"),
    ]);
  });

  test("warns of a secret in a parameter that is not encrypted", async () => {
    const { warnings } = await put({ described: { Type: "String" } }, "new", true);
    expect(warnings).toEqual([expect.stringContaining("not encrypted")]);
  });

  test("leaves 4,096 bytes in the standard tier", async () => {
    const stored = await put({ described: { Tier: "Standard" } }, "é".repeat(2048));
    expect(stored).toMatchObject({ input: { Tier: "Standard" }, warnings: [] });
  });

  test("moves one byte more to the advanced tier, with a warning", async () => {
    expect(await put({ described: { Tier: "Standard" } }, `${"é".repeat(2048)}.`)).toMatchObject({
      input: { Tier: "Advanced" },
      warnings: [expect.stringContaining("charges")],
    });
  });

  test("refuses more than 8 kB", async () => {
    await expect(put({}, "x".repeat(8193))).rejects.toThrow("at most 8 kB");
  });
});
