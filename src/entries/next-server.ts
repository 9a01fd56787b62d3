export { checkAtBoot } from "../frameworks/next/server.js";
