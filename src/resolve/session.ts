export type { Session } from "./entry.js";
