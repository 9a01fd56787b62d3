import { toObject } from "unifig";
import { describe, expect, test } from "vitest";
import { httpStore } from "../support/http-store.js";
import { sandbox } from "../support/sandbox.js";
import { problemsOf, started, storeFor, withAzureLogin } from "../support/stores.js";

describe("reading", () => {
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

test.each([
  ["5xx", /^$/],
  ["denied", /^provider_denied/],
])("a managed identity, answering %s", async (fault, result) => {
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

describe("writing", () => {
  const FUTURE = Math.round(Date.now() / 1000) + 86_400;
  const OLD = { value: "old", tags: { team: "shop" }, contentType: "text/plain" };

  test.each(["old", ""])(
    "keeps a future expiry date, tags and the content type of the value %j",
    async (value) => {
      const store = await storeFor("azure", { A: { ...OLD, value, exp: FUTURE } });
      await store.open().write("A", "new", value);
      expect(store.secrets.A).toEqual({ ...OLD, value: "new", attributes: { exp: FUTURE } });
    },
  );

  test("brings an expiry date that the SDK would garble forward to 2038, with a warning", async () => {
    const store = await storeFor("azure", { A: { ...OLD, exp: 4102444800 } });
    const provider = store.open();
    await provider.write("A", "new", "old");
    expect(store.secrets.A.attributes.exp).toBe(2 ** 31 - 1);
    expect(provider.warnings).toMatchObject([{ message: expect.stringContaining("2038") }]);
  });

  test("drops an expiry date that has passed, with a warning", async () => {
    const store = await storeFor("azure", { A: { ...OLD, exp: 1 } });
    const provider = store.open();
    await provider.write("A", "new", "old");
    expect(store.secrets.A.attributes?.exp).toBeUndefined();
    expect(provider.warnings).toMatchObject([{ message: expect.stringContaining("no expiry date") }]);
  });

  test("warns of what is lost when the old version cannot be read", async () => {
    const provider = Object.assign(await storeFor("azure", { A: OLD }), {
      fault: "disabled",
      times: 1,
    }).open();
    await provider.write("A", "new");
    expect(provider.warnings).toMatchObject([{ message: expect.stringContaining("tags") }]);
  });

  test("names a policy that requires an expiry date", async () => {
    const store = Object.assign(await storeFor("azure"), { requiresExpiry: true });
    await expect(store.open().write("A", "new", null)).rejects.toThrow("Azure Policy");
  });

  test("promises no recovery in a vault without soft delete", async () => {
    const store = Object.assign(await storeFor("azure", { A: "a" }), { recoveryLevel: "Purgeable" });
    expect(await store.open().recovery("remove", "A")).toBeUndefined();
  });
});
