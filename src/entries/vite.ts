export { unifig } from "../frameworks/vite.js";
