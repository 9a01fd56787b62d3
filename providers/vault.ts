import {
  type Answer,
  fault,
  jsonMembers,
  type Provider,
  type ProviderRequest,
  propertiesOf,
} from "../src/provider.js";
import { busy, caller, cut, type Failure, readEach, textOption, transportFailure } from "./support/remote.js";

const MOST_REDIRECTS = 3;

type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** What a reply means; throws a Failure. */
function answerFrom(status: number, body: string): Answer {
  const top = jsonMembers(body);
  const secret = jsonMembers(top?.get("data") ?? "");
  // The fields stay text, so that their numbers keep their digits.
  const value = secret?.get("data");
  const mountHint = "Check the mount and namespace options; the engine must be KV version 2";
  if (status === 200) {
    if (value?.startsWith("{")) return { value };
    throw top
      ? fault("provider_failed", "answered without a KV version 2 secret", mountHint)
      : cut("sent an answer that is not JSON");
  }
  if (status === 404) {
    if (secret?.get("metadata")) {
      throw fault(
        "provider_failed",
        "cannot give a version that is deleted or destroyed",
        "Undelete it, or write a new one",
      );
    }
    // Any other 404 is a wrong mount or some other server, which says nothing about the key.
    if (/^\[\s*\]$/.test(top?.get("errors") ?? "")) return undefined;
    throw fault("provider_failed", "has no KV version 2 engine at that mount", mountHint);
  }
  if (status === 401 || status === 403) {
    const hint =
      "Renew the token, or give its policy read on each key under the mount's data/ path. A missing key outside the policy is denied too: use secretsOnly or the variable's own providers";
    throw fault("provider_denied", "denied access", hint);
  }
  if (status === 503 && /is sealed/.test(body)) throw fault("provider_failed", "is sealed", "Unseal it");
  // 412 is a standby that has not caught up yet.
  throw status === 412 ? busy("catching up") : transportFailure(undefined, status);
}

const explain = (error: unknown): Failure =>
  // Only this file throws errors with a hint.
  "hint" in propertiesOf(error) ? (error as Failure) : transportFailure(error);

/** Vault or OpenBao KV version 2, through your own `fetch` as the `client` if you give one. */
export function vault({ client }: { readonly client?: Fetch } = {}): Provider {
  return {
    remote: true,
    traits: {
      options: {
        address: ["text", "The server's URL; VAULT_ADDR unless set."],
        mount: ["text", "Where the KV version 2 engine is mounted; secret unless set."],
        namespace: ["text", "The namespace; VAULT_NAMESPACE unless set."],
        token: ["secret", "The token; VAULT_TOKEN unless set."],
      },
      wrapped: true,
      place: (options) => `mount ${options.mount ?? "secret"}`,
      keys: [/^(?!(?:.*\/)?\.{0,2}(?:\/|$))[^\0-\x1f\ud800-\udfff]+$/u, "A path has no empty, . or .. part"],
      versions: [/^\d+$/, "A version is a number"],
    },
    async read(requests, { options, processEnv, signal }) {
      const call = caller(signal);
      const address = (textOption(options.address) ?? processEnv.VAULT_ADDR)?.trim().replace(/\/$/, "");
      const token = (textOption(options.token) ?? processEnv.VAULT_TOKEN)?.trim();
      const namespace = textOption(options.namespace) ?? processEnv.VAULT_NAMESPACE;
      if (!address || !/^https?:\/\/[^@]+$/.test(address)) {
        throw fault(
          "provider_failed",
          "has no valid address",
          "Set the address option or VAULT_ADDR to https://HOST:8200",
        );
      }
      if ((!token && !client) || /[^!-~]/.test(token ?? "")) {
        throw fault("provider_denied", "has no valid token", "Set VAULT_TOKEN or the token option");
      }
      const headers = {
        "X-Vault-Request": "true",
        ...(token && { "X-Vault-Token": token }),
        ...(namespace && { "X-Vault-Namespace": namespace }),
      };
      const mount = textOption(options.mount) ?? "secret";

      async function get({ key, version }: ProviderRequest, abortSignal: AbortSignal): Promise<Answer> {
        const path = `${mount}/data/${key}`.split("/").filter(Boolean).map(encodeURIComponent).join("/");
        let url = new URL(`${address}/v1/${path}${version ? `?version=${version}` : ""}`);
        for (let hops = 0; ; hops++) {
          // fetch would carry the token along to any origin.
          const response = await (client ?? fetch)(url.href, {
            headers,
            signal: abortSignal,
            redirect: "manual",
          });
          const body = await response.text();
          const target = response.status >= 300 && response.status < 400 && response.headers.get("location");
          if (!target || hops === MOST_REDIRECTS) return answerFrom(response.status, body);
          const next = new URL(target, url);
          if (next.origin !== url.origin) {
            throw fault(
              "provider_failed",
              "redirected to another origin, where the token is not sent",
              "Set address to the active node or the load balancer",
            );
          }
          url = next;
        }
      }

      return readEach(requests, call, get, explain);
    },
  };
}
