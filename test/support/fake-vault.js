import { CANARY, httpStore } from "./http-store.js";

const errors = (status, text) => [status, { errors: [text] }];

/** Vault's KV version 2 at `secret`. A secret is text for `{ value }`, `{ json }`, or `{ versions }` of those. */
export function fakeVault(secrets = {}) {
  return httpStore(
    secrets,
    ({ url, headers }) => ({ url: new URL(url, "http://127.0.0.1"), headers }),
    ({ url, headers }, fault, store) => {
      if (store.redirect && !url.searchParams.has("moved"))
        return [307, "", { location: `${store.redirect}${url.pathname}?moved` }];
      if (fault === "denied" || fault === "expired" || headers["x-vault-token"] !== "root")
        return errors(403, `denied ${CANARY}`);
      if (headers["x-vault-request"] !== "true") return errors(400, "missing X-Vault-Request");
      if (fault === "throttled") return errors(429, CANARY);
      if (fault === "sealed") return errors(503, "Vault is sealed");
      if (fault === "disabled")
        return [404, { data: { data: null, metadata: { deletion_time: "2026-01-01T00:00:00Z" } } }];
      const [, path] = /^\/v1\/secret\/data\/(.+)$/.exec(url.pathname) ?? [];
      if (!path) return errors(404, "no handler for route");
      const stored = new Map(Object.entries(secrets)).get(decodeURIComponent(path));
      const secret = stored?.versions ? stored.versions[url.searchParams.get("version") ?? "latest"] : stored;
      if (secret === undefined) return [404, { errors: [] }];
      return [
        200,
        `{"data": {"data": ${secret.json ?? JSON.stringify({ value: secret })}, "metadata": {"version": 1}}}`,
      ];
    },
  );
}
