// What aws and ssm share: regions, roles and clocks, on both transports, and a client of your own.
import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SSMClient } from "@aws-sdk/client-ssm";
import { toObject } from "unifig";
import { aws } from "unifig/aws";
import { ssm } from "unifig/ssm";
import { describe, expect, test } from "vitest";
import { fakeSts, parameterArn, secretArn } from "../support/fake-aws.js";
import { sandbox } from "../support/sandbox.js";
import { problemsOf, started, storeFor } from "../support/stores.js";

const ARNS = { aws: secretArn, ssm: parameterArn };
const ROLE = "arn:aws:iam::210987654321:role/reader";
const byArn = (kind) => `A: { value: development, keys: { ${kind}: "${ARNS[kind]("A")}" } }\nB:`;

describe.each(["aws", "ssm", "aws over REST", "ssm over REST"])("%s", (name) => {
  const [kind] = name.split(" ");

  test("reads an ARN in its own region", async () => {
    const store = await storeFor(name, { A: "a", B: "b" });
    expect(toObject((await store.check(byArn(kind), { region: "us-east-1" })).config)).toEqual({
      A: "a",
      B: "b",
    });
  });

  test.each([{ fault: "thawed", times: 1 }, { skew: 3_600_000 }, { skew: -3_600_000 }])(
    "recovers from a late signature: %j",
    async (state) => {
      const store = Object.assign(await storeFor(name, { A: "a", B: "b" }), state);
      expect((await store.check(byArn(kind))).problems).toEqual([]);
    },
  );

  test("names kms:Decrypt", async () => {
    const store = Object.assign(await storeFor(name), { fault: "kms" });
    expect((await store.check("A:\nB:")).problems).toMatchObject([
      { code: "provider_denied", hint: expect.stringContaining("kms:Decrypt") },
    ]);
  });

  async function assuming(storeState, stsState) {
    const store = Object.assign(await storeFor(name, { A: "a" }), storeState);
    const sts = await started(fakeSts(), stsState);
    const problems = await problemsOf(sandbox(store.manifest("A:", { roleArn: ROLE })), {
      AWS_ENDPOINT_URL_STS: sts.url,
    });
    return { store, sts, problems };
  }

  test("assumes roleArn, again when its token has expired, and waits for STS", async () => {
    const { store, sts, problems } = await assuming({ expiredKeys: ["ASIA1"] }, { fault: "5xx", times: 4 });
    expect(problems).toBe("");
    expect(sts.calls.at(-1).RoleArn).toBe(ROLE);
    expect(store.calls.map(({ keyId }) => keyId)).toEqual(["ASIA1", "ASIA2"]);
  });

  test("names a role that STS refuses", async () => {
    const { problems } = await assuming({}, { refusal: "AccessDenied" });
    expect(problems).toMatch(/^provider_denied.*role\/reader.*STS.*roleArn/s);
  });

  test("names a web identity token that STS refuses", async () => {
    const sts = await started(fakeSts(), { refusal: "InvalidIdentityToken" });
    const box = sandbox({ "unifig.yml": (await storeFor(name)).manifest("A:"), token: "jwt" });
    const env = {
      AWS_ACCESS_KEY_ID: undefined,
      AWS_ENDPOINT_URL_STS: sts.url,
      AWS_WEB_IDENTITY_TOKEN_FILE: "token",
      AWS_ROLE_ARN: "arn:aws:iam::1:role/pod",
    };
    expect(await problemsOf(box, env)).toMatch(
      /^provider_denied.*AWS_WEB_IDENTITY_TOKEN_FILE.*AWS_ROLE_ARN/s,
    );
  });
});

describe.each([
  ["aws", aws, SecretsManagerClient],
  ["ssm", ssm, SSMClient],
])("a ready client for %s", (kind, factory, Client) => {
  const through = (store, config) => ({
    providers: { [kind]: factory({ client: new Client({ ...store.options, ...config }) }) },
  });

  test("cannot read an ARN of another region", async () => {
    const store = await storeFor(kind, { A: "a", B: "b" });
    expect(
      (await store.check(byArn(kind), {}, through(store, { region: "us-east-1" }))).problems,
    ).toMatchObject([{ variable: "A", message: expect.stringContaining("eu-west-1") }]);
  });

  test("has its expired credentials refreshed", async () => {
    const store = Object.assign(await storeFor(kind, { A: "a" }), { expiredKeys: ["K1"] });
    let count = 0;
    const credentials = async () => ({
      accessKeyId: `K${++count}`,
      secretAccessKey: "s",
      expiration: new Date("2099"),
    });
    expect((await store.check("A:", {}, through(store, { credentials }))).problems).toEqual([]);
  });

  test("is used whatever the transport option says", async () => {
    const store = await storeFor(kind, { A: "a" });
    const credentials = { accessKeyId: "OWN", secretAccessKey: "s" };
    await store.check("A:", { transport: "rest" }, through(store, { credentials }));
    expect(store.calls[0].keyId).toBe("OWN");
  });
});
