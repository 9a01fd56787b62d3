import { SecretManagerServiceClient } from "@google-cloud/secret-manager";
import grpc from "@grpc/grpc-js";
import { toObject, watchFile } from "unifig";
import { gcp } from "unifig/gcp";
import { describe, expect, onTestFinished, test } from "vitest";
import { fakeGcp, fakeMetadata } from "../support/fake-gcp.js";
import { httpStore } from "../support/http-store.js";
import { lacks, sandbox, soleProblem, values } from "../support/sandbox.js";
import { problemsOf, started, storeFor } from "../support/stores.js";
import { certificate } from "../support/tls.js";

const authClient = { getRequestHeaders: async () => new Headers(), universeDomain: "googleapis.com" };

describe("reading", () => {
  test("reads versions, regional secrets and full names", async () => {
    const store = await storeFor("gcp", {
      A: { versions: { latest: "now", 2: "second" } },
      "projects/shop/locations/europe-west1/secrets/A": "regional",
      "projects/other/secrets/A": "elsewhere",
    });
    const { config } = await store.check(
      "A:\nB: { keys: { gcp: { key: A, version: 2 } } }\nC: { keys: { gcp: projects/other/secrets/A } }",
    );
    expect(toObject(config)).toEqual({ A: "now", B: "second", C: "elsewhere" });
    expect((await store.check("A:", { location: "europe-west1" })).config.a).toBe("regional");
  });

  test("checks the sum when there is one", async () => {
    const store = await storeFor("gcp", {
      A: { data: "123456789", sum: 0xe3069283 },
      B: { data: "unsummed" },
      C: { data: "x", sum: 0 },
    });
    expect(toObject((await store.check("A:\nB:")).config)).toEqual({ A: "123456789", B: "unsummed" });
    expect((await store.check("C: x")).problems[0].message).toContain("checksum");
  });

  test("refuses a prefix with a slash once, even if nothing would reach it", async () => {
    const manifest = "config: { providers: [local, gcp], options: { gcp: { prefix: shop/ } } }\nA: x\nB: x";
    expect(await soleProblem(manifest)).toMatchObject({
      code: "invalid_manifest",
      message: expect.stringContaining("options.gcp.prefix"),
    });
  });

  test("is read again by a watcher as soon as it is back", async () => {
    const store = await storeFor("gcp", { A: "before" });
    const watcher = await watchFile(sandbox(store.manifest("A:")).path(), "test", { onWarning() {} });
    onTestFinished(watcher.close);
    store.close();
    expect(await watcher.refresh()).toBe(false);
    onTestFinished((await fakeGcp({ A: "after" }, store.port)).close);
    expect(await watcher.refresh()).toBe(true);
    expect(watcher.current.a).toBe("after");
  });

  test("uses a ready client and its project", async () => {
    const { port } = await storeFor("gcp", { "projects/own/secrets/A": "a" });
    const sslCreds = grpc.credentials.createInsecure();
    const client = new SecretManagerServiceClient({
      apiEndpoint: "127.0.0.1",
      port,
      projectId: "own",
      sslCreds,
      authClient,
    });
    onTestFinished(() => client.close());
    expect(await values("config: { providers: gcp }\nA:", { providers: { gcp: gcp({ client }) } })).toEqual({
      A: "a",
    });
  });

  test("understands the HTTP statuses of a ready client that uses REST", async () => {
    const reply = ({ id }) =>
      id === "OK"
        ? [200, { payload: { data: btoa("ok") } }]
        : [Number(id.slice(1)), { error: { code: Number(id.slice(1)), message: "no" } }];
    const server = await httpStore({}, ({ url }) => ({ id: /secrets\/(\w+)/.exec(url)[1] }), reply);
    onTestFinished(server.close);
    const { OAuth2Client } = await import("google-auth-library");
    const signedIn = Object.assign(new OAuth2Client(), { credentials: { access_token: "fake" } });
    const client = new SecretManagerServiceClient({
      fallback: true,
      protocol: "http",
      apiEndpoint: "127.0.0.1",
      port: new URL(server.url).port,
      projectId: "p",
      authClient: signedIn,
    });
    const { problems } = await sandbox(
      "config: { providers: [gcp, local], options: { gcp: { project: p } } }\nOK:\nE404: x\nE400: x\nE403: x",
    ).check({ providers: { gcp: gcp({ client }) } });
    expect(problems.map(({ variable, code }) => `${variable} ${code}`)).toEqual([
      "E400 provider_failed",
      "E403 provider_denied",
    ]);
  });
});

describe.skipIf(lacks("openssl")).each(["gcp", "gcp over REST"])("signing in to %s", (name) => {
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
    expect(await problemsOf(box, env)).toBe("");
    expect(metadata.times).toBeLessThan(0);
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

describe.each(["gcp", "gcp over REST"])("writing to %s", (name) => {
  test("names a location policy that refuses a new secret", async () => {
    const store = Object.assign(await storeFor(name), { locationPolicy: true });
    await expect(store.open().write("A", "a", null)).rejects.toMatchObject({
      message: expect.stringContaining("new secret"),
      hint: expect.stringContaining("constraints/gcp.resourceLocations"),
    });
  });

  test("makes a regional secret under such a policy", async () => {
    const store = Object.assign(await storeFor(name), { locationPolicy: true });
    await store.open({ location: "europe-west1" }).write("A", "a", null);
    expect(store.secrets).toEqual({ A: "a" });
  });

  test("disables nothing when the latest version is not the one that was read", async () => {
    const store = await storeFor(name, { A: "newer" });
    expect(await store.open().remove("A", "older")).toBe(false);
    expect(store.deleted.size).toBe(0);
  });
});
