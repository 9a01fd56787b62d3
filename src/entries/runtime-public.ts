// What a generated public module imports.
export { withoutPlugin } from "../frameworks/without-plugin.js";
