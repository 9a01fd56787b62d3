// `unifig/runtime` with the parts that need the file system, as one module: a second import would cost more.
export { writableDotenv as dotenv } from "../../providers/dotenv/write.js";
export { files } from "../../providers/files.js";
export { bindInNode as bind } from "../load/locate.js";
export { path } from "../types/path.js";
export * from "./runtime.js";
