export { age } from "../../providers/age/index.js";
