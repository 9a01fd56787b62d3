import type { SecretClient } from "@azure/keyvault-secrets";
import { type Answer, fault, type Provider, type ProviderRequest, propertiesOf } from "../src/provider.js";
import {
  caller,
  cut,
  type Failure,
  keeper,
  readEach,
  sdkFault,
  textOption,
  transportFailure,
} from "./support/remote.js";

/** The part of the Key Vault client that is used, so that these types do not need the SDK. */
export interface AzureClient {
  getSecret(name: string, options?: never): unknown;
}

const LOGIN = "Give this machine a managed identity, set AZURE_CLIENT_ID and its companions, or run az login";

async function importSdk() {
  try {
    return { ...(await import("@azure/keyvault-secrets")), ...(await import("@azure/identity")) };
  } catch (error) {
    throw sdkFault(error, "@azure/keyvault-secrets", "@azure/identity");
  }
}

async function connect(url: string | undefined): Promise<SecretClient> {
  // An emulator on this machine has no certificate and no vault.azure.net name.
  const local = /^https?:\/\/(?:localhost|127\.0\.0\.1|\[::1\])(?::\d+)?\/?$/.test(url ?? "");
  if (!url || !(local || url.startsWith("https://"))) {
    throw fault("invalid_manifest", "has no valid url", "Set the url option to https://NAME.vault.azure.net");
  }
  const { SecretClient, DefaultAzureCredential } = await importSdk();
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

function explain(error: unknown): Failure {
  const { name, statusCode, details } = propertiesOf(error);
  if (/Authentication|CredentialUnavailable/.test(String(name)))
    return fault("provider_denied", "found no credentials that work", LOGIN);
  const { innerError } = propertiesOf(propertiesOf(details).error);
  if (propertiesOf(innerError).code === "SecretDisabled") {
    return fault(
      "provider_failed",
      "cannot give a secret that is disabled",
      "Enable it, or add a new version",
    );
  }
  if (statusCode === 401) return fault("provider_denied", "rejected the credentials", LOGIN);
  if (statusCode !== 403) return transportFailure(error, Number(statusCode));
  return fault(
    "provider_denied",
    "denied access",
    "Assign the Key Vault Secrets User role, and check the vault's firewall",
  );
}

/** Azure Key Vault, through your own `client` if you give one. */
export function azure({ client: ready }: { readonly client?: AzureClient } = {}): Provider {
  const clients = keeper<SecretClient>(() => {});
  return {
    remote: true,
    traits: {
      options: { url: ["text", "The vault, as https://NAME.vault.azure.net."] },
      place: (options) => (ready ? undefined : options.url),
      keys: [/^[A-Za-z\d-]{1,127}$/, "A secret's name takes up to 127 letters, digits and -"],
      versions: [/^[A-Za-z\d]{1,64}$/, "A version is the last part of the secret's id"],
      defaultKey: (key) => key.replaceAll("_", "-"),
    },
    close: clients.close,
    async read(requests, { options, signal, warn }) {
      const call = caller(signal);
      const url = textOption(options.url);
      // AzureClient is the SDK's client, seen without the SDK's types.
      const client = (ready as SecretClient) ?? (await clients.get(url, () => connect(url)));

      async function get({ key, version }: ProviderRequest, abortSignal: AbortSignal): Promise<Answer> {
        try {
          const { value, properties } = await client.getSecret(key, { version, abortSignal });
          if (properties.expiresOn && properties.expiresOn.getTime() < Date.now()) {
            warn(key, "suspect_value", "has expired in Key Vault", {
              hint: "Rotate it, or move its expiry date",
            });
          }
          return value === undefined ? { error: cut("answered without a value") } : { value };
        } catch (error) {
          if (propertiesOf(error).code === "SecretNotFound") return undefined;
          throw error;
        }
      }

      return readEach(requests, call, get, explain);
    },
  };
}
