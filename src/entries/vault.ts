export { vault } from "../../providers/vault/index.js";
