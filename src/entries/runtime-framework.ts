// What the plug-ins make a generated module import.

export { loadAtBoot } from "../frameworks/boot.js";
export { underNext } from "../frameworks/next/server.js";
export { publicPart } from "../frameworks/public-part.js";
export { underVite } from "../frameworks/wrap.js";
