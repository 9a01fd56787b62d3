import type { SecretClient } from "@azure/keyvault-secrets";
import { azureSdk } from "#sdks";
import { fault } from "../src/problems/fault.js";
import type { Answer, Provider, ProviderContext, ProviderRequest, ProviderTraits } from "../src/provider.js";
import { propertiesOf } from "../src/records.js";
import { clientCache } from "./shared/clients.js";
import { cut, type Failure, socketFailure, statusFailure, tokenServiceDown } from "./shared/failures.js";
import { isLoopback, textOption, webUrl } from "./shared/options.js";
import { caller, readEach } from "./shared/retry.js";

/** The part of the Key Vault client that is used, so that these types do not need the SDK. */
export interface AzureClient {
  getSecret(name: string, options?: never): unknown;
}

/** What Key Vault declares about itself. */
export const azureTraits: ProviderTraits = {
  options: { url: { type: "text", description: "The vault, as https://NAME.vault.azure.net." } },
  place: (options) => options.url,
  keys: {
    pattern: /^[A-Za-z\d-]{1,127}$/,
    hint: "A secret's name may hold up to 127 letters, digits and -",
  },
  versions: { pattern: /^[A-Za-z\d]{1,64}$/, hint: "A version is the last part of the secret's id" },
  defaultKey: (key) => key.replaceAll("_", "-"),
};

const LOGIN = "Give this machine a managed identity, set AZURE_CLIENT_ID and its companions, or run az login";

async function connect(url: string | undefined): Promise<SecretClient> {
  // An emulator on this machine has no certificate and no vault.azure.net name.
  const parsed = webUrl(url);
  const local = parsed !== undefined && isLoopback(parsed);
  if (!url || !(local || parsed?.protocol === "https:")) {
    throw fault("invalid_manifest", "has no valid url", "Set the url option to https://NAME.vault.azure.net");
  }
  const { SecretClient, DefaultAzureCredential } = await azureSdk();
  const emulator = { allowInsecureConnection: local, disableChallengeResourceVerification: local };
  try {
    return new SecretClient(url, new DefaultAzureCredential(), {
      retryOptions: { maxRetries: 0 },
      ...emulator,
    });
  } catch {
    throw fault("provider_denied", "found no credentials", LOGIN);
  }
}

/** Whether a credential failed because its token service did. The SDK says so only in its messages. */
function isOutage({ message, statusCode }: Readonly<Record<string, unknown>>): boolean {
  const text = String(message);
  if (
    Number(statusCode) >= 500 ||
    /\b(?:40[8]|410|429|50[0234])\b|temporarily_unavailable|server_error/.test(text)
  )
    return true;
  // On a laptop, too, the managed identity's address is out of reach.
  const {
    IDENTITY_ENDPOINT,
    MSI_ENDPOINT,
    AZURE_FEDERATED_TOKEN_FILE,
    KUBERNETES_SERVICE_HOST,
    AZURE_TOKEN_CREDENTIALS,
  } = process.env;
  const hosted =
    IDENTITY_ENDPOINT ||
    MSI_ENDPOINT ||
    AZURE_FEDERATED_TOKEN_FILE ||
    KUBERNETES_SERVICE_HOST ||
    /managed/i.test(AZURE_TOKEN_CREDENTIALS ?? "");
  return (
    Boolean(hosted) &&
    /network[ _](?:error|unreachable|request)|ECONN|ETIMEDOUT|timed out|socket hang up/i.test(text)
  );
}

function explain(error: unknown): Failure {
  const { name, statusCode, details, response } = propertiesOf(error);
  if (/Authentication|CredentialUnavailable/.test(String(name))) {
    return isOutage(propertiesOf(error))
      ? tokenServiceDown("the managed identity's endpoint or Entra ID")
      : fault("provider_denied", "found no credentials that work", LOGIN);
  }
  const { innerError } = propertiesOf(propertiesOf(details).error);
  if (propertiesOf(innerError).code === "SecretDisabled") {
    return fault(
      "provider_failed",
      "cannot read a secret that is disabled",
      "Enable it, or add a new version",
    );
  }
  if (statusCode === 401) return fault("provider_denied", "rejected the credentials", LOGIN);
  if (!(Number(statusCode) >= 300)) return socketFailure(error);
  // A RestError with a status holds the reply.
  if (statusCode !== 403)
    return statusFailure(
      Number(statusCode),
      (response as { headers: Pick<Headers, "get"> } | undefined)?.headers.get("retry-after"),
    );
  return fault(
    "provider_denied",
    "denied access",
    "Assign the Key Vault Secrets User role, and check the vault's firewall",
  );
}

function explainWrite(error: unknown): Failure {
  const { statusCode } = propertiesOf(error);
  if (statusCode === 409)
    return fault("provider_failed", "has a deleted secret of that name", "Recover it, or purge it");
  return statusCode === 403
    ? fault("provider_denied", "denied the write", "Assign the Key Vault Secrets Officer role")
    : explain(error);
}

/** Azure Key Vault, through your own `client` if you pass one. */
export function azure({ client: ready }: { readonly client?: AzureClient } = {}): Provider {
  const clients = clientCache<SecretClient>(() => {});

  async function clientFor({ url }: ProviderContext["options"]): Promise<SecretClient> {
    // AzureClient is the SDK's client, seen without the SDK's types.
    return (ready as SecretClient) ?? clients.get(url, () => connect(textOption(url)));
  }

  return {
    remote: true,
    traits: ready ? { ...azureTraits, place: () => undefined } : azureTraits,
    close: clients.close,
    async write({ key, value, previous }, context) {
      const client = await clientFor(context.options);
      async function set(abortSignal: AbortSignal): Promise<void> {
        // Tags and the content type belong to a version, and would be lost.
        const { tags, contentType } = previous
          ? (await client.getSecret(key, { abortSignal })).properties
          : {};
        await client.setSecret(key, value, { tags, contentType, abortSignal });
      }
      await caller(context)(set, explainWrite, true);
    },
    async read(requests, context) {
      const { options, warn } = context;
      const call = caller(context);
      const client = await clientFor(options);

      async function get({ key, version }: ProviderRequest, abortSignal: AbortSignal): Promise<Answer> {
        try {
          const { value, properties } = await client.getSecret(key, { version, abortSignal });
          if (properties.expiresOn && properties.expiresOn.getTime() < Date.now()) {
            warn({ key, message: "has expired in Key Vault", hint: "Rotate it, or move its expiry date" });
          }
          return value === undefined ? { error: cut("answered without a value") } : { value };
        } catch (error) {
          if (propertiesOf(error).code === "SecretNotFound") return undefined;
          throw error;
        }
      }

      return readEach(requests, (request) => call((signal) => get(request, signal), explain));
    },
  };
}
