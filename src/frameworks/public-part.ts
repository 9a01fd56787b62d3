import { entriesOf, expose } from "../config/expose.js";

/** A config with only the public variables of another. */
export const publicPart = (config: object): object =>
  expose(entriesOf(config).filter(({ variable }) => variable.public));
