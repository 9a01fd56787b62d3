export { command } from "../../providers/command/index.js";
