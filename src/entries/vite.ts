export { unifig } from "../frameworks/vite/detect.js";
