export { configFile } from "../../providers/config-file/index.js";
