// `unifig/runtime` with the parts that need the file system, as one module: a second import would cost more.
import { env as envWith } from "../../providers/env.js";
import type { Provider } from "../provider.js";
import { readText } from "../text/read.js";

export { dotenv } from "../../providers/dotenv/index.js";
export { files } from "../../providers/files.js";
export { bindInNode as bind } from "../load/locate.js";
export { path } from "../types/path.js";
export * from "./runtime.js";

/** The `env` provider, able to read the files that `fileSuffix` points to. */
export const env = (): Provider => envWith(readText);
