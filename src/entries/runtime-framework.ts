// What the plug-ins make a generated module import.
export { underNext } from "../frameworks/next/server.js";
export { underVite } from "../frameworks/wrap.js";
