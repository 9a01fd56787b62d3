// Regions, roles, clocks and token services, through the real clients.
import { SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { SSMClient } from "@aws-sdk/client-ssm";
import { explain, toObject } from "unifig";
import { aws } from "unifig/aws";
import { ssm } from "unifig/ssm";
import { describe, expect, onTestFinished, test } from "vitest";
import { fakeSts, parameterArn, secretArn } from "../support/fake-aws.js";
import { fakeMetadata } from "../support/fake-gcp.js";
import { httpStore } from "../support/http-store.js";
import { CLI, lacks, sandbox, textOf } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";
import { certificate } from "../support/tls.js";

async function started(starting, settings) {
  const server = Object.assign(await starting, settings);
  onTestFinished(server.close);
  return server;
}

/** The text of the problems that the command finds, or an empty text. */
const problemsOf = async (box, env) =>
  JSON.parse((await box.cli("check --json", { env })).stdout)
    .problems.map((each) => `${each.code} ${textOf(each)}`)
    .join();

describe.each([
  ["aws", aws, SecretsManagerClient, secretArn],
  ["ssm", ssm, SSMClient, parameterArn],
])("%s", (kind, factory, Client, arnOf) => {
  test("reads an ARN in its own region, which a ready client of another cannot", async () => {
    const store = await storeFor(kind, { A: "a", B: "b" });
    const body = `A: { value: development, keys: { ${kind}: "${arnOf("A")}" } }\nB:`;
    expect(toObject((await store.check(body, { region: "us-east-1" })).config)).toEqual({ A: "a", B: "b" });
    const providers = { [kind]: factory({ client: new Client({ ...store.options, region: "us-east-1" }) }) };
    expect((await store.check(body, {}, { providers })).problems).toMatchObject([
      { variable: "A", message: expect.stringContaining("eu-west-1") },
    ]);
  });

  test.each([{ fault: "thawed", times: 1 }, { skew: 3_600_000 }])(
    "recovers from a late signature: %j",
    async (state) => {
      const store = Object.assign(await storeFor(kind, { A: "a", B: "b" }), state);
      expect((await store.check(`A:\nB: { keys: { ${kind}: "${arnOf("B")}" } }`)).problems).toEqual([]);
    },
  );

  test("names kms:Decrypt", async () => {
    const store = Object.assign(await storeFor(kind), { fault: "kms" });
    expect((await store.check("A:\nB:")).problems).toMatchObject([
      { code: "provider_denied", hint: expect.stringContaining("kms:Decrypt") },
    ]);
  });

  test("assumes roleArn, again when its token has expired, and waits for STS", async () => {
    const store = Object.assign(await storeFor(kind, { A: "a" }), { expiredKeys: ["ASIA1"] });
    const sts = await started(fakeSts(), { fault: "5xx", times: 4 });
    const roleArn = "arn:aws:iam::210987654321:role/reader";
    const box = sandbox(store.manifest("A:", { roleArn }));
    expect(await problemsOf(box, { AWS_ENDPOINT_URL_STS: sts.url })).toBe("");
    expect([sts.calls.at(-1).RoleArn, store.calls.map(({ keyId }) => keyId)]).toEqual([
      roleArn,
      ["ASIA1", "ASIA2"],
    ]);
    sts.refusal = "AccessDenied";
    expect(await problemsOf(box, { AWS_ENDPOINT_URL_STS: sts.url })).toMatch(
      /^provider_denied.*role\/reader.*STS.*roleArn/s,
    );
  });

  test("names a web identity token that STS refuses", async () => {
    const sts = await started(fakeSts(), { refusal: "InvalidIdentityToken" });
    const box = sandbox({ "unifig.yml": (await storeFor(kind)).manifest("A:"), token: "jwt" });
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

  test("refreshes a ready client's expired credentials", async () => {
    const store = Object.assign(await storeFor(kind, { A: "a" }), { expiredKeys: ["K1"] });
    let count = 0;
    const credentials = async () => ({
      accessKeyId: `K${++count}`,
      secretAccessKey: "s",
      expiration: new Date("2099"),
    });
    expect(
      (
        await store.check(
          "A:",
          {},
          { providers: { [kind]: factory({ client: new Client({ ...store.options, credentials }) }) } },
        )
      ).ok,
    ).toBe(true);
  });
});

describe("a name that Parameter Store refuses", () => {
  test("is caught before any call, but only where a look-up would reach it", async () => {
    const store = await storeFor("ssm", { A: "a" });
    expect([(await store.check("A:\nAWS_BUCKET: x")).problems, store.calls]).toMatchObject([
      [{ code: "invalid_manifest", variable: "AWS_BUCKET" }],
      [],
    ]);
    const box = sandbox(store.manifest("A:\nAWS_BUCKET: { providers: [env, ssm] }"));
    expect((await box.check({ processEnv: { AWS_BUCKET: "b" } })).ok).toBe(true);
    expect((await box.check()).problems).toMatchObject([
      { variable: "AWS_BUCKET", hint: expect.stringContaining("aws or ssm") },
    ]);
    expect([
      JSON.stringify(store.calls).includes("AWS_BUCKET"),
      (await box.cli("lint")).stderr.includes("AWS_BUCKET"),
    ]).toEqual([false, true]);
  });

  test("does not take the others with it", async () => {
    const store = await storeFor("ssm", { A: "a", B: { error: "denied" }, "/aws/service/ami": "public" });
    const { config, warnings } = await store.check(
      "A: x\nB: x\nSSM_C: x\nD: { keys: { ssm: /aws/service/ami } }",
      { onError: "continue" },
    );
    expect([toObject(config), warnings.length]).toEqual([{ A: "a", B: "x", SSM_C: "x", D: "public" }, 2]);
  });
});

describe.skipIf(lacks("openssl")).each(["gcp", "gcp over REST"])("%s", (name) => {
  async function project(body, options, metadataState) {
    const box = sandbox();
    const store = await storeFor(name, { A: "a" }, { tls: certificate(box, "server") });
    const port = store.url.split(":").at(-1);
    const metadata = await started(fakeMetadata(), metadataState);
    box.write(
      store.manifest(body, { emulator: undefined, endpoint: `https://localhost:${port}`, ...options }),
    );
    const env = {
      // So that the machine's own gcloud is not found.
      PATH: box.dir,
      METADATA_SERVER_DETECTION: "assume-present",
      GCE_METADATA_HOST: new URL(metadata.url).host,
      NODE_EXTRA_CA_CERTS: box.path("server.pem"),
      GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: box.path("server.pem"),
    };
    return { box, env, port, store, metadata };
  }

  test("waits for a token service that is down, at a private endpoint", async () => {
    const { box, env, metadata } = await project("A:", { timeout: "40s" }, { fault: "down", times: 8 });
    expect([await problemsOf(box, env), metadata.times < 0]).toEqual(["", true]);
  });

  test("does not wait for one that refuses", async () => {
    const { box, env } = await project("A:", {}, { fault: "denied" });
    expect(await problemsOf(box, env)).toMatch(/^provider_denied/);
  });

  test.each([
    ["googleapis.com", {}],
    ["example.test", { GOOGLE_CLOUD_UNIVERSE_DOMAIN: "example.test" }],
  ])("routes a regional name to its region in %s", async (universe, more) => {
    const { box, env } = await project("A: { keys: { gcp: projects/p/locations/europe-west1/secrets/A } }", {
      endpoint: undefined,
      timeout: "3s",
    });
    // Every look-up of a host is noted and fails, so nothing leaves this machine.
    box.write({
      "dns.cjs": `const dns = require("dns"), note = (host) => (require("fs").appendFileSync("hosts", host + "\\n"), Object.assign(new Error(), { code: "ENOTFOUND" }));
        dns.lookup = (host, ...rest) => rest.at(-1)(note(host));
        dns.promises.lookup = async (host) => { throw note(host); };
        dns.promises.Resolver.prototype.resolveTxt = async () => [];`,
    });
    await problemsOf(box, { ...env, ...more, NODE_OPTIONS: "--require ./dns.cjs" });
    expect([...new Set(box.read("hosts").trim().split("\n"))]).toEqual([
      `secretmanager.europe-west1.rep.${universe}`,
    ]);
  });
});

test.each([
  ["5xx", /^$/],
  ["denied", /^provider_denied/],
])("azure's managed identity, answering %s", async (fault, result) => {
  const token = {
    access_token: "fake-token",
    expires_on: "4102444800",
    resource: "https://vault.azure.net",
    token_type: "Bearer",
  };
  const reply = (_, failing) =>
    failing ? [400, { error: "invalid_request", error_description: "Identity not found" }] : [200, token];
  const identity = await started(
    httpStore({}, () => ({}), reply),
    { fault, times: fault === "5xx" ? 5 : 1000 },
  );
  const box = sandbox((await storeFor("azure", { A: "a" })).manifest("A:", { timeout: "50s" }));
  const env = {
    AZURE_TOKEN_CREDENTIALS: "ManagedIdentityCredential",
    IDENTITY_ENDPOINT: identity.url,
    IDENTITY_HEADER: "h",
  };
  expect(await problemsOf(box, env)).toMatch(result);
});

test("env reads NAME from the file that NAME_FILE names", async () => {
  const box = sandbox({
    "unifig.yml": "config: { options: { env: { fileSuffix: _FILE } } }\nA: development",
    mounted: "a\n",
  });
  const check = (processEnv) => box.check({ processEnv });
  expect(explain((await check({ A_FILE: "mounted" })).config)).toMatchObject([
    { secret: true, provider: "env" },
  ]);
  expect([(await check({ A_FILE: "mounted" })).config.a, (await check({ A: "b" })).config.a]).toEqual([
    "a",
    "b",
  ]);
  expect((await check({ A_FILE: "gone" })).problems).toMatchObject([
    { code: "file_not_found", variable: "A" },
  ]);
  expect((await check({ A_FILE: "mounted", A: "b" })).problems[0].message).toContain("both A and A_FILE");
  expect(
    (await box.cli(["run", "--", process.execPath, CLI, "get", "A"], { env: { A_FILE: "mounted" } })).stdout,
  ).toBe("a\n");
  box.write({ mounted: "" });
  expect((await check({ A_FILE: "mounted" })).warnings[0].message).toContain("is empty");
});
