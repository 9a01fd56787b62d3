export { unifig } from "../frameworks/astro.js";
