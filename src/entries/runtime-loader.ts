export { loader as default } from "../frameworks/next/loader.js";
