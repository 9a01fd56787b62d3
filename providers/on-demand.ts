// What `#providers` stands for on an application's start-up path: providers that only read, and that bring no more
// than their traits until a look-up reaches them.
import type { Provider, ProviderTraits } from "../src/provider.js";
import { ageTraits } from "./age/traits.js";
import { awsTraits, ssmTraits } from "./aws/traits.js";
import { azureTraits } from "./azure.js";
import { commandTraits } from "./command/traits.js";
import { configFile } from "./config-file/index.js";
import { dotenv } from "./dotenv/index.js";
import { env } from "./env.js";
import { files } from "./files.js";
import { gcpTraits } from "./gcp/traits.js";
import { local } from "./local.js";
import { vaultTraits } from "./vault/traits.js";

function remote(kind: keyof typeof import("./remote.js"), traits: ProviderTraits): () => Provider {
  return () => {
    let loading: Promise<Provider> | undefined;
    return {
      remote: true,
      traits,
      async read(requests, context) {
        loading ??= import("./remote.js").then((module) => module[kind]());
        return (await loading).read(requests, context);
      },
      close: () => loading?.then((provider) => provider.close?.()),
    };
  };
}

/** A factory for each built-in provider. */
export const BUILT_IN: Readonly<Record<string, () => Provider>> = {
  local,
  env,
  dotenv,
  files,
  configFile,
  aws: remote("aws", awsTraits),
  ssm: remote("ssm", ssmTraits),
  gcp: remote("gcp", gcpTraits),
  azure: remote("azure", azureTraits),
  vault: remote("vault", vaultTraits),
  age: remote("age", ageTraits),
  command: remote("command", commandTraits),
};
