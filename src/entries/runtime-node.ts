// `unifig/runtime` with the parts that need the file system, as one module: a second import would cost more.
import { dotenv as dotenvWith } from "../../providers/dotenv.js";
import { files as filesWith } from "../../providers/files.js";
import type { Provider } from "../provider.js";
import { readText } from "../text/read.js";

export { path } from "../types/path.js";
export * from "./runtime.js";

/** The `dotenv` provider. */
export const dotenv = (): Provider => dotenvWith(readText);

/** The `files` provider. */
export const files = (): Provider => filesWith(readText);
