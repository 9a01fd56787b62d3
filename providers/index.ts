import type { Provider, ReadText } from "../src/provider.js";
import { aws } from "./aws.js";
import { azure } from "./azure.js";
import { dotenv } from "./dotenv/index.js";
import { env } from "./env.js";
import { files } from "./files.js";
import { gcp } from "./gcp.js";
import { local } from "./local.js";
import { ssm } from "./ssm.js";
import { vault } from "./vault.js";

/** Every built-in provider by its name. */
export const builtInProviders = (readText: ReadText): Record<string, () => Provider> => ({
  local,
  env,
  dotenv: () => dotenv(readText),
  files,
  aws,
  ssm,
  gcp,
  azure,
  vault,
});
