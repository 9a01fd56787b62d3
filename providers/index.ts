import type { Provider } from "../src/provider.js";
import type { ReadText } from "../src/text/read.js";
import { age } from "./age/index.js";
import { aws } from "./aws/secrets-manager.js";
import { ssm } from "./aws/ssm.js";
import { azure } from "./azure.js";
import { command } from "./command/index.js";
import { dotenv } from "./dotenv/index.js";
import { env } from "./env.js";
import { files } from "./files.js";
import { gcp } from "./gcp/index.js";
import { local } from "./local.js";
import { vault } from "./vault/index.js";

/** Every built-in provider by its name. */
export const builtInProviders = (readText: ReadText): Record<string, () => Provider> => ({
  local,
  env: () => env(readText),
  dotenv: () => dotenv(readText),
  files,
  aws,
  ssm,
  gcp,
  azure,
  vault,
  age,
  command,
});
