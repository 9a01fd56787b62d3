export { withUnifig } from "../frameworks/next/plugin.js";
