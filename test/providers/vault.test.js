import { toObject, watchFile } from "unifig";
import { vault } from "unifig/vault";
import { describe, expect, test } from "vitest";
import { lacks, sandbox, textOf } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";
import { certificate } from "../support/tls.js";

const BARE = "config: { providers: [vault, local] }\nA: development";
const paths = ({ calls }) => calls.map(({ url }) => url.pathname);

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
  expect([store.calls.map(({ headers }) => headers["x-vault-namespace"]), warnings.length]).toEqual([
    ["team", "other"],
    1,
  ]);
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
  expect([await watcher.refresh(), logins()]).toEqual([true, 1]);
  store.token = "another";
  expect([await watcher.refresh(), logins()]).toEqual([true, 2]);
  watcher.close();

  const { problems } = await box
    .write(store.manifest("A: x", { ...options, role: "wrong", secretId: "wrong" }))
    .check();
  expect([problems[0].code, textOf(problems[0])]).toEqual([
    "provider_denied",
    expect.stringMatching(/^(?!.*canary).*login/s),
  ]);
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
  expect([textOf((await check()).problems[0]), (await check(CA)).ok]).toEqual([
    expect.stringContaining("CA"),
    false,
  ]);
});

test("a ready fetch is used", async () => {
  const store = await storeFor("vault", { A: "a" });
  const client = (url, init) =>
    fetch(url, { ...init, headers: { ...init.headers, "X-Vault-Token": "root" } });
  expect(
    (await store.check("A:", { token: undefined }, { providers: { vault: vault({ client }) } })).config.a,
  ).toBe("a");
});
