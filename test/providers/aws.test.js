import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { toObject } from "unifig";
import { aws } from "unifig/aws";
import { describe, expect, test } from "vitest";
import { parameterArn, secretArn } from "../support/fake-aws.js";
import { sandbox, textOf, values } from "../support/sandbox.js";
import { numbered, storeFor } from "../support/stores.js";

const operations = (store) => store.calls.map(({ operation }) => operation);
const times = (count, operation) => new Array(count).fill(operation);

describe("Secrets Manager", () => {
  test("reads 100 secrets in 5 batches at once", async () => {
    const { body, secrets } = numbered(100);
    const store = Object.assign(await storeFor("aws", secrets), { latency: 300 });
    expect(toObject((await store.check(body)).config)).toEqual(secrets);
    expect([operations(store), store.peak]).toEqual([times(5, "BatchGetSecretValue"), 5]);
  });

  test("follows NextToken, even after an empty page", async () => {
    const { body, secrets } = numbered(7);
    const store = Object.assign(await storeFor("aws", secrets), { pageSize: 3 });
    expect(toObject((await store.check(body)).config)).toEqual(secrets);
    expect(operations(store)).toEqual(times(4, "BatchGetSecretValue"));
  });

  test.each(["AccessDeniedException", "ThrottlingException"])(
    "falls back to single reads on a batch's %s",
    async (batchError) => {
      const { body, secrets } = numbered(3);
      const store = Object.assign(await storeFor("aws", secrets), { batchError });
      expect(toObject((await store.check(body)).config)).toEqual(secrets);
      expect(operations(store)).toEqual(["BatchGetSecretValue", ...times(3, "GetSecretValue")]);
    },
  );

  test("makes no batch call when batch is off", async () => {
    const store = await storeFor("aws");
    await store.check("A: x\nB: x", { batch: false });
    expect(operations(store)).toEqual(times(2, "GetSecretValue"));
  });

  test("tells apart each secret's failure inside a batch that succeeded", async () => {
    const fails = (error) => ({ error });
    const store = await storeFor("aws", {
      A: "a",
      B: fails("AccessDeniedException"),
      C: fails("InvalidRequestException"),
      D: fails("DecryptionFailure"),
    });
    const { problems } = await store.check("A:\nB: x\nC: x\nD: x\nE: x");
    expect(problems.map(({ variable, code }) => `${variable} ${code}`)).toEqual([
      "B provider_denied",
      "C provider_failed",
      "D provider_denied",
    ]);
    expect(problems.map(textOf).join()).toMatch(/secretsOnly.*own providers.*restore-secret.*kms:Decrypt/s);
  });

  test("sends versions, stages and ARNs through single reads", async () => {
    const id = "11111111-2222-3333-4444-555555555555";
    const store = await storeFor("aws", {
      db: { versions: { AWSCURRENT: "now", AWSPREVIOUS: "before", [id]: "pinned" } },
    });
    const keys = {
      A: "db",
      B: "{ key: db, version: AWSPREVIOUS }",
      C: `{ key: db, version: ${id} }`,
      D: secretArn("db"),
      E: secretArn("db").slice(0, -7),
    };
    const { config } = await store.check(
      Object.entries(keys)
        .map(([name, key]) => `${name}: { keys: { aws: ${key} } }`)
        .join("\n"),
    );
    expect(toObject(config)).toEqual({ A: "now", B: "before", C: "pinned", D: "now", E: "now" });
    expect(operations(store)).toEqual(times(5, "GetSecretValue"));
  });

  test("reads a binary secret as UTF-8, and refuses one that is not text", async () => {
    const store = await storeFor("aws", {
      A: Buffer.from("Zoë"),
      J: Buffer.from('{"port": 80}'),
      BIN: Buffer.from([0xff, 0]),
    });
    expect(
      toObject((await store.check("A:\nJ: { type: port, keys: { aws: { field: port } } }")).config),
    ).toEqual({ A: "Zoë", J: 80 });
    expect((await store.check("BIN: x")).problems).toMatchObject([
      { code: "invalid_value", message: expect.stringContaining("base64") },
    ]);
  });

  test("serves two providers of one kind, each in its region", async () => {
    const [first, second] = [await storeFor("aws", { A: "eu" }), await storeFor("aws", { "us/B": "us" })];
    const options = {
      aws: first.options,
      us: { ...second.options, kind: "aws", region: "us-east-1", prefix: "us/" },
    };
    expect(await values(`config: ${JSON.stringify({ providers: ["aws", "us"], options })}\nA:\nB:`)).toEqual({
      A: "eu",
      B: "us",
    });
    expect([first.calls[0].region, second.calls[0].region]).toEqual(["eu-west-1", "us-east-1"]);
  });

  test("uses a ready client, without its retries, and leaves it usable", async () => {
    const store = Object.assign(await storeFor("aws", { A: "a" }), { fault: "cut" });
    const providers = {
      aws: aws({ client: new SecretsManagerClient({ ...store.options, maxAttempts: 5 }) }),
    };
    const box = sandbox("config: { providers: aws }\nA:");
    expect([(await box.check({ providers })).ok, store.calls.length]).toEqual([false, 3]);
    store.fault = undefined;
    expect((await box.load({ providers })).a).toBe("a");
  });

  test("takes AWS_ENDPOINT_URL and a profile from the SDK's own settings", async () => {
    const store = await storeFor("aws", { A: "a" });
    const box = sandbox({
      "unifig.yml": "config: { providers: aws, options: { aws: { profile: shop } } }\nA:",
      config:
        "[profile shop]\nregion = eu-north-1\naws_access_key_id = AKIAFAKE\naws_secret_access_key = fake",
    });
    const { stdout } = await box.cli("get A", {
      env: { AWS_ENDPOINT_URL: store.url, AWS_CONFIG_FILE: box.path("config") },
    });
    expect([stdout, store.calls[0].region]).toEqual(["a\n", "eu-north-1"]);
  });
});

describe("Parameter Store", () => {
  test("reads by tens, decrypted", async () => {
    const { body, secrets } = numbered(25);
    const store = await storeFor("ssm", secrets);
    expect(toObject((await store.check(body)).config)).toEqual(secrets);
    expect(store.calls.map(({ input }) => input.Names.length).sort()).toEqual([10, 10, 5]);
  });

  test("reads versions, labels, ARNs and string lists", async () => {
    const store = await storeFor("ssm", {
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
      .map(([name, key]) => `${name}: { keys: { ssm: ${key} } }\n`)
      .join("");
    const { config } = await store.check(`${body}HOSTS: { type: list }`, { prefix: "/app/" });
    expect(toObject(config)).toEqual({ A: "now", B: "third", C: "labelled", D: "now", HOSTS: ["a", "b"] });
  });
});
