import { toObject, watchFile } from "unifig";
import { vault } from "unifig/vault";
import { describe, expect, test } from "vitest";
import { lacks, sandbox, textOf, values } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";
import { certificate } from "../support/tls.js";

const BARE = "config: { providers: [vault, local] }\nA: development";
const paths = ({ calls }) => calls.map(({ url }) => url.pathname);

describe("reading", () => {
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
    expect((await store.check("A: x")).problems[0].code).toBe("provider_failed");
    expect(other.calls).toEqual([]);
  });
});

describe("the mount's version", () => {
  test.each([{}, { policy: /^\/v1\/secret\/[AB]$/ }, { hidesMounts: true }])(
    "1 is found and read: %o",
    async (more) => {
      const store = Object.assign(await storeFor("vault", { A: "stored" }), { kv: 1, ...more });
      expect(toObject((await store.check("A: development\nB: development")).config)).toEqual({
        A: "stored",
        B: "development",
      });
    },
  );

  test("is not asked for when every key is found, and once when some are not", async () => {
    const store = await storeFor("vault", { A: "a" });
    await store.check("A:");
    expect(paths(store)).toEqual(["/v1/secret/data/A"]);
    await store.check("B: b\nC: c");
    expect(paths(store).filter((path) => path.includes("/sys/"))).toHaveLength(1);
  });

  test("1 cannot be pinned", async () => {
    const store = Object.assign(await storeFor("vault", { A: "a" }), { kv: 1 });
    expect((await store.check("A: { keys: { vault: { version: 2 } } }")).problems[0].code).toBe(
      "invalid_manifest",
    );
  });
});

test("OpenBao's variables count, and Vault's win with a warning", async () => {
  const store = await storeFor("vault", { A: "a" });
  const processEnv = { BAO_ADDR: store.url, BAO_TOKEN: "root", BAO_NAMESPACE: "team" };
  expect((await sandbox(BARE).check({ processEnv })).config.a).toBe("a");
  const { warnings } = await sandbox(BARE).check({ processEnv: { ...processEnv, VAULT_NAMESPACE: "other" } });
  expect(store.calls.map(({ headers }) => headers["x-vault-namespace"])).toEqual(["team", "other"]);
  expect(warnings).toHaveLength(1);
});

test("the token may be in ~/.vault-token or a tokenFile, and an agent needs none", async () => {
  const store = await storeFor("vault", { A: "a" });
  const box = sandbox({ "unifig.yml": BARE, "home/.vault-token": "root\n", sink: "root" });
  const read = async (processEnv) => (await box.check({ processEnv })).config?.a;
  expect(await read({ VAULT_ADDR: store.url, HOME: box.path("home") })).toBe("a");
  box.write(store.manifest("A: development", { token: undefined, tokenFile: "sink" }));
  expect(await read({ VAULT_TOKEN: "stale" })).toBe("a");
  box.write(store.manifest("A: development", { token: undefined, tokenFile: "gone" }));
  expect((await box.check()).problems[0].code).toBe("file_not_found");
  store.agent = true;
  box.write(BARE);
  expect(await read({ VAULT_AGENT_ADDR: store.url, VAULT_ADDR: "http://127.0.0.1:1" })).toBe("a");
});

test.each([
  { auth: "kubernetes", role: "app", jwtFile: "jwt" },
  { auth: "jwt", role: "app", jwtFile: "jwt", authMount: "team-jwt" },
  { auth: "approle", roleId: "id", secretId: "sid" },
])("logs in once with $auth, and again when the token has expired", async (options) => {
  const store = await storeFor("vault", { A: "a", B: "b" });
  const box = sandbox({
    "unifig.yml": store.manifest("A:\nB:", { token: undefined, ...options }),
    jwt: "pod-jwt\n",
  });
  const watcher = await watchFile(box.path(), "test", box.options());
  const logins = () => paths(store).filter((path) => path.endsWith("/login")).length;
  expect(await watcher.refresh()).toBe(true);
  expect(logins()).toBe(1);
  store.token = "another";
  expect(await watcher.refresh()).toBe(true);
  expect(logins()).toBe(2);
  watcher.close();

  const { problems } = await box
    .write(store.manifest("A: x", { ...options, role: "wrong", secretId: "wrong" }))
    .check();
  expect(problems[0].code).toBe("provider_denied");
  expect(textOf(problems[0])).toMatch(/^(?!.*canary).*login/s);
});

test.skipIf(lacks("openssl"))("accepts a private CA and presents a client certificate", async () => {
  const box = sandbox(BARE);
  const tls = { ...certificate(box, "server"), ca: certificate(box, "client").cert, requestCert: true };
  const store = await storeFor("vault", { A: "a" }, { tls });
  const check = (more) => box.check({ processEnv: { VAULT_ADDR: store.url, VAULT_TOKEN: "root", ...more } });
  const CA = { VAULT_CACERT: "server.pem" };
  expect(
    (await check({ ...CA, VAULT_CLIENT_CERT: "client.pem", VAULT_CLIENT_KEY: "client.key" })).config.a,
  ).toBe("a");
  expect(textOf((await check()).problems[0])).toContain("CA");
  expect((await check(CA)).ok).toBe(false);
});

test("a ready fetch is used", async () => {
  const store = await storeFor("vault", { A: "a" });
  const client = (url, init) =>
    fetch(url, { ...init, headers: { ...init.headers, "X-Vault-Token": "root" } });
  expect(
    (await store.check("A:", { token: undefined }, { providers: { vault: vault({ client }) } })).config.a,
  ).toBe("a");
});

describe("one provider logs in once", () => {
  const APPROLE = { token: undefined, auth: "approle", roleId: "id", secretId: "sid" };
  const logins = (store) => paths(store).filter((path) => path.endsWith("/login"));

  test("for reads that start together", async () => {
    const store = await storeFor("vault", { A: "a", B: "b" });
    const provider = store.open(APPROLE);
    await Promise.all([provider.read("A"), provider.read("B")]);
    expect(logins(store)).toHaveLength(1);
  });

  test("though a later read is outside its policy", async () => {
    const store = Object.assign(await storeFor("vault", { A: "a", B: "b" }), { policy: /\/A$/ });
    const provider = store.open(APPROLE);
    await provider.read("A");
    expect((await provider.read("B")).error.message).toBe("denied access");
    expect(logins(store)).toHaveLength(1);
  });

  test("for a write to a version 1 mount, whose policy has no data/ paths", async () => {
    const store = Object.assign(await storeFor("vault"), { kv: 1, policy: /^\/v1\/secret\/A$/ });
    const provider = store.open(APPROLE);
    await provider.read("A");
    await provider.write("A", '{"value": "a"}', null);
    expect(logins(store)).toHaveLength(1);
  });
});

describe("on a version 1 mount", () => {
  const version1 = async () => Object.assign(await storeFor("vault", { A: "a" }), { kv: 1 });

  test.each(["write", "remove"])("nothing is left of the old value after a %s", async (action) => {
    expect(await (await version1()).open().recovery(action, "A")).toBeUndefined();
  });

  test("a removed key is absent", async () => {
    const provider = (await version1()).open();
    await provider.remove("A");
    expect(await provider.read("A")).toBeUndefined();
  });
});

test("removes nothing when the secret has changed since it was read", async () => {
  const store = await storeFor("vault", { A: "newer" });
  expect(await store.open().remove("A", '{"value":"older"}')).toBe(false);
  expect(store.deleted.size).toBe(0);
});
