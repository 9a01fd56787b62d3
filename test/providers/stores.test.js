import { mkdirSync } from "node:fs";
import { SecretManagerServiceClient } from "@google-cloud/secret-manager";
import grpc from "@grpc/grpc-js";
import { explain, toObject, watchFile } from "unifig";
import { gcp } from "unifig/gcp";
import { describe, expect, onTestFinished, test } from "vitest";
import { fakeGcp } from "../support/fake-gcp.js";
import { httpStore } from "../support/http-store.js";
import { sandbox, soleProblem, values } from "../support/sandbox.js";
import { storeFor, withAzureLogin } from "../support/stores.js";

const authClient = { getRequestHeaders: async () => new Headers(), universeDomain: "googleapis.com" };

describe("gcp", () => {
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
    expect([await watcher.refresh(), watcher.current.a]).toEqual([true, "after"]);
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

describe("azure", () => {
  test("turns _ into -, reads versions, and warns of a secret that has expired", async () => {
    const store = await storeFor("azure", {
      "app-db-password": { versions: { latest: "now", abc1: "old" } },
      "app-STALE": { value: "stale", exp: 1 },
    });
    const { config, warnings } = await store.check(
      "DB_PASSWORD:\nOLD: { keys: { azure: { key: app-db-password, version: abc1 } } }\nSTALE:",
      { prefix: "app_" },
    );
    expect(toObject(config)).toEqual({ DB_PASSWORD: "now", OLD: "old", STALE: "stale" });
    expect(warnings).toMatchObject([{ variable: "STALE", message: "STALE has expired in Key Vault" }]);
  });

  test("does not take some other server's 404 for an absent secret", async () => {
    const store = Object.assign(await storeFor("azure"), { fault: "not a vault" });
    expect((await store.check("A: development")).problems).toMatchObject([{ code: "provider_failed" }]);
  });

  test("signs in through the default credential chain", async () => {
    const box = sandbox((await storeFor("azure", { A: "a" })).manifest("A:"));
    expect((await box.cli("get A", { env: withAzureLogin(box) })).stdout).toBe("a\n");
  });
});

describe("vault", () => {
  test("reads fields, sole fields, whole documents and versions, keeping digits", async () => {
    const store = await storeFor("vault", {
      "app/db one": { json: '{"user": "u", "id": 9007199254740993}' },
      SOLE: { json: '{"password": "p"}' },
      PINNED: { versions: { 2: "second" } },
    });
    const { config } = await store.check(`ID: { keys: { vault: { key: app/db one, field: id } } }
ALL: { type: map, keys: { vault: app/db one } }
SOLE:
PINNED: { keys: { vault: { version: 2 } } }`);
    expect(toObject(config)).toEqual({
      ID: "9007199254740993",
      ALL: { user: "u", id: "9007199254740993" },
      SOLE: "p",
      PINNED: "second",
    });
    expect((await store.check("A: { value: x, keys: { vault: app/db one } }")).problems[0].hint).toContain(
      "field",
    );
  });

  test("gives your own type the sole field, and all of them only when there are several", async () => {
    const store = await storeFor("vault", {
      A: { json: '{"password": "p"}' },
      B: { json: '{"a":1,"b":2}' },
      C: { json: '{"hosts": "a,b"}' },
    });
    const { config } = await store.check(
      "A: { type: own }\nB: { type: own }\nC: { type: list }",
      {},
      { types: { own: (text) => text } },
    );
    expect(toObject(config)).toEqual({ A: "p", B: '{"a":1,"b":2}', C: ["a", "b"] });
  });

  test("takes its address, token and namespace from the environment", async () => {
    const store = await storeFor("vault", { A: "a" });
    const processEnv = { VAULT_ADDR: `${store.url}/`, VAULT_TOKEN: "root\n", VAULT_NAMESPACE: "team" };
    expect(await values("config: { providers: vault }\nA:", { processEnv })).toEqual({ A: "a" });
    expect(store.calls[0].headers["x-vault-namespace"]).toBe("team");
  });

  test("names a sealed server and a wrong mount", async () => {
    const store = await storeFor("vault");
    expect((await store.check("A: x", { mount: "kv" })).problems[0].message).toContain(
      "no KV version 2 engine",
    );
    store.fault = "sealed";
    expect((await store.check("A: x")).problems).toMatchObject([
      { code: "provider_failed", hint: "Unseal it" },
    ]);
  });

  test("follows a redirect within its origin only", async () => {
    const [store, other] = [await storeFor("vault", { A: "a" }), await storeFor("vault", { A: "other" })];
    store.redirect = store.url;
    expect((await store.check("A:")).config.a).toBe("a");
    store.redirect = other.url;
    expect([(await store.check("A: x")).problems[0].code, other.calls]).toEqual(["provider_failed", []]);
  });
});

describe("files", () => {
  const manifest = (body) =>
    `config: { providers: [files, local], options: { files: { dir: secrets } } }\n${body}`;

  test("drops one final new line, and gives secrets", async () => {
    const config = await sandbox({
      "unifig.yml": manifest("A:\nB:\nC: { keys: { files: sub/c } }"),
      "secrets/A": "a\r\n",
      "secrets/B": "b\r\nb\n\n",
      "secrets/sub/c": " c ",
    }).load();
    expect([toObject(config), explain(config)[0].secret]).toEqual([
      { A: "a", B: "b\r\nb\n", C: " c " },
      true,
    ]);
  });

  test("warns when the folder that was named is not there, and refuses a file in its place", async () => {
    expect((await sandbox(manifest("A: x")).check()).warnings).toMatchObject([
      { code: "file_not_found", provider: "files" },
    ]);
    expect((await soleProblem({ "unifig.yml": manifest("A: x"), secrets: "" })).code).toBe("file_unreadable");
  });

  test("refuses a key outside its folder, bytes that are not text, and a directory", async () => {
    expect((await soleProblem(manifest("A: { keys: { files: ../unifig.yml } }"))).code).toBe(
      "invalid_manifest",
    );
    const box = sandbox({ "unifig.yml": manifest("A: x\nB: x"), "secrets/A": Buffer.from([0xe9]) });
    mkdirSync(box.path("secrets/B"));
    expect((await box.check()).problems.map(({ code }) => code)).toEqual([
      "file_unreadable",
      "file_unreadable",
    ]);
  });
});
