import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { inspect } from "node:util";
import { toObject, watchFile } from "unifig";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CANARY } from "../support/http-store.js";
import { CLI, sandbox, start, textOf } from "../support/sandbox.js";
import { numbered, STORES, storeFor, withAzureLogin } from "../support/stores.js";

const BODY = "A: development\nB: development\nC: development";
const SECRETS = { A: CANARY, B: CANARY, C: CANARY };
const SHORT = { timeout: "600ms" };

/** Each fault, its problem code, and words that its text must hold. */
const FAULTS = [
  ["denied", "provider_denied", /denied access.*(Grant|policy|role)/s],
  ["expired", "provider_denied", /renew|login|Renew/],
  ["disabled", "provider_failed", /deletion|disabled|deleted/],
  ["refused", "provider_failed", /cannot be reached.*Check the address/s],
  ["silent", "provider_timeout", /did not answer within 600ms.*timeout/s],
  ["stalled", "provider_timeout", /did not answer within 600ms/],
  ["cut", "provider_failed", /broke off|cannot be reached/],
  ["garbage", "provider_failed", /checksum|cannot be read|not JSON/],
  ["throttled", "provider_timeout", /still throttling.*Raise timeout/s],
  ["5xx", "provider_timeout", /still (answering 502|unavailable)/],
];

/** Resolves when a connection that this process opens has been refused. */
const refusal = () =>
  new Promise((resolve) => {
    const watch = ({ socket }) => socket.once("error", ({ code }) => code === "ECONNREFUSED" && resolve());
    subscribe("net.client.socket", watch);
    onTestFinished(() => void unsubscribe("net.client.socket", watch));
  });

describe.each(Object.keys(STORES))("%s", (name) => {
  const [kind] = name.split(" ");

  async function failing(fault) {
    const store = await storeFor(name, SECRETS);
    // A first read takes the time of importing the SDK out of the short deadlines.
    expect((await store.check(BODY)).ok).toBe(true);
    store.calls.length = 0;
    if (fault === "refused") await store.close();
    return Object.assign(store, { fault });
  }

  test("moves on from what is absent", async () => {
    const { config, warnings } = await (await storeFor(name, { B: "stored" })).check(BODY);
    expect(toObject(config)).toEqual({ A: "development", B: "stored", C: "development" });
    expect(warnings).toEqual([]);
  });

  // Parameter Store has no state between there and gone.
  test.each(FAULTS.filter(([fault]) => fault !== "disabled" || kind !== "ssm"))(
    "%s is one %s",
    async (fault, code, words) => {
      const result = await (await failing(fault)).check(BODY, code === "provider_timeout" ? SHORT : {});
      expect(result).toMatchObject({
        ok: false,
        problems: [{ code, provider: kind, hint: expect.any(String) }],
      });
      expect(textOf(result.problems[0])).toMatch(words);
      expect(inspect(result, { depth: null })).not.toContain("canary");
    },
  );

  test.each(["denied", "silent", "refused"])("%s is one warning under onError: continue", async (fault) => {
    const { config, warnings } = await (await failing(fault)).check(BODY, { ...SHORT, onError: "continue" });
    expect(config.a).toBe("development");
    expect(warnings).toHaveLength(1);
  });

  test.each(["throttled", "5xx"])("gets past being %s for a while", async (fault) => {
    const store = Object.assign(await failing(fault), { times: 4 });
    expect((await store.check("A:")).config.a).toBe(CANARY);
    expect(store.calls).toHaveLength(5);
  });

  test("gets past one request that stalls", async () => {
    const store = Object.assign(await failing("stalled"), { times: 1 });
    expect((await store.check("A:", { timeout: "3s" })).config.a).toBe(CANARY);
  });

  test("waits for a server that starts late", async () => {
    const store = await failing("refused");
    const refused = refusal();
    const checking = store.check("A:");
    await refused;
    await storeFor(name, SECRETS, { port: Number(store.url.split(":").at(-1)) });
    expect((await checking).problems).toEqual([]);
  });

  test.skipIf(name === "gcp").each(["408", "throttled"])(
    "retries %s no sooner than Retry-After says",
    async (fault) => {
      const store = Object.assign(await failing(fault), { times: 1, retryAfter: "1" });
      expect((await store.check("A:")).config.a).toBe(CANARY);
      expect(store.calls[1].at - store.calls[0].at).toBeGreaterThan(950);
    },
  );

  test("retries in one layer, backing off", async () => {
    const store = Object.assign(await failing("5xx"), { times: 4 });
    await store.check("A:");
    const waits = store.calls.slice(1).map(({ at }, index) => at - store.calls[index].at);
    expect(waits).toHaveLength(4);
    // Jitter leaves at least a quarter of 100, 200, 400 and 800 ms, and a timer may be a little early.
    for (const [index, wait] of waits.entries()) expect(wait).toBeGreaterThan(25 * 2 ** index - 5);
  });

  // The gRPC server cannot cut a call without stopping.
  test.skipIf(name === "gcp")("tries a cut call three times, and its SDK adds none", async () => {
    const store = await failing("cut");
    await store.check("A:");
    expect(store.calls).toHaveLength(3);
  });

  test("keeps to a bounded number of calls at once", async () => {
    const { body, secrets } = numbered(400);
    const store = Object.assign(await storeFor(name, secrets), { latency: 30 });
    expect(toObject((await store.check(body, { timeout: "50s" })).config)).toEqual(secrets);
    expect(store.peak).toBeGreaterThan(1);
    expect(store.peak).toBeLessThanOrEqual(16);
  });

  test("refuses a key that it could never hold, before any call", async () => {
    const store = await storeFor(name);
    const key = { gcp: "a/b", vault: "a/../b" }[kind] ?? "a b";
    expect((await store.check(`A:\nB: { keys: { ${kind}: ${key} } }`)).problems).toMatchObject([
      { code: "invalid_manifest", variable: "B" },
    ]);
    expect(store.calls).toEqual([]);
  });

  test("reads twenty fields of one secret, or a bundle, in one call", async () => {
    const { body, secrets } = numbered(20);
    const json = JSON.stringify(secrets);
    const store = await storeFor(name, { app: kind === "vault" ? { json } : json });
    const fields = Object.keys(secrets).map(
      (name) => `${name}: { keys: { ${kind}: { key: app, field: ${name} } } }`,
    );
    for (const [text, options] of [[fields.join("\n")], [body, { bundle: "app" }]]) {
      expect(toObject((await store.check(text, options)).config)).toEqual(secrets);
      expect(store.calls.splice(0)).toHaveLength(1);
    }
  });

  test("with secretsOnly, is not asked for what is not secret", async () => {
    const store = await storeFor(name, { PORT: "stored", TOKEN: "stored", MARKED: "stored" });
    const { config } = await store.check("PORT: local\nTOKEN: local\nMARKED: { secret: true }", {
      secretsOnly: true,
    });
    expect(toObject(config)).toEqual({ PORT: "local", TOKEN: "stored", MARKED: "stored" });
  });

  test("reuses its client when a watcher refreshes", async () => {
    const store = await storeFor(name, { A: "one" });
    const watcher = await watchFile(sandbox(store.manifest("A:")).path(), "test", {
      providers: store.providers,
    });
    store.secrets.A = "two";
    for (let count = 0; count < 10; count++) await watcher.refresh();
    watcher.close();
    expect(watcher.current.a).toBe("two");
    expect(store.connections ?? new Set(store.calls.map(({ peer }) => peer)).size).toBeLessThanOrEqual(2);
  });

  // In a process of its own, which would outlast the test if a call, a socket or a timer were left behind.
  test.each(["silent", "stalled"])(
    "lets the process end after the caller's signal, when %s",
    async (fault) => {
      const store = Object.assign(await storeFor(name), { fault });
      const box = sandbox(store.manifest(BODY, { timeout: "1h" })).link();
      const script = `import { checkFile } from "unifig";
      const stop = new AbortController();
      process.stdin.resume().on("end", () => stop.abort());
      console.log((await checkFile("unifig.yml", "test", { signal: stop.signal })).problems[0].message);`;
      const { child, done } = start(process.execPath, ["--input-type=module", "-e", script], {
        cwd: box.dir,
        env: withAzureLogin(box),
        input: false,
      });
      await vi.waitFor(() => expect(store.calls).not.toEqual([]), 30_000);
      child.stdin.end();
      expect(await done).toEqual({ status: 0, stdout: "Loading was given up\n", stderr: "" });
    },
  );

  test("lets the command end after the deadline", async () => {
    const store = Object.assign(await storeFor(name), { fault: "stalled" });
    const box = sandbox(store.manifest(numbered(30).body, { timeout: "2s" }));
    const { status, stdout, stderr } = await box.cli("check --json", { env: withAzureLogin(box) });
    expect(status).toBe(1);
    expect(JSON.parse(stdout).problems.map(({ code }) => code)).toEqual(["provider_timeout"]);
    expect(stderr).toBe("");
  });
});

describe("before any call", () => {
  const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };

  test.each([
    ["aws", "region: eu-west-1", NO_KEYS, "provider_denied", "no credentials"],
    ["ssm", "region: eu-west-1", NO_KEYS, "provider_denied", "no credentials"],
    ["aws", "region: eu-west-1, transport: rest", NO_KEYS, "provider_denied", "no credentials"],
    ["ssm", "transport: rest", {}, "provider_failed", "AWS_REGION"],
    ["gcp", "project: shop", {}, "provider_denied", "no credentials"],
    ["gcp", "project: shop, transport: rest", {}, "provider_denied", "no credentials"],
    ["gcp", "project: shop, endpoint: 'http://example.test'", {}, "invalid_manifest", "https"],
    ["azure", "url: $URL", {}, "provider_denied", "no credentials"],
    ["vault", "address: $URL", {}, "provider_denied", "VAULT_TOKEN"],
    ["aws", "", {}, "provider_failed", "AWS_REGION"],
    ["ssm", "", {}, "provider_failed", "AWS_REGION"],
    ["gcp", "emulator: $URL", {}, "provider_failed", "GOOGLE_CLOUD_PROJECT"],
    ["azure", "", {}, "invalid_manifest", "url option"],
    ["vault", "", {}, "provider_failed", "VAULT_ADDR"],
  ])("%s with { %s } says what it lacks", async (kind, options, env, code, words) => {
    const store = await storeFor(kind);
    const box = sandbox(
      `config: { providers: [${kind}, local], options: { ${kind}: { ${options.replace("$URL", `"${store.url}"`)} } } }\n${BODY}`,
    );
    const { status, stdout, stderr } = await box.node([CLI, "check", "--json"], { env });
    const { problems } = JSON.parse(stdout);
    expect(status).toBe(1);
    expect(stderr).toBe("");
    expect(problems.map((each) => each.code)).toEqual([code]);
    expect(store.calls).toEqual([]);
    expect(textOf(problems[0])).toContain(words);
  });
});
