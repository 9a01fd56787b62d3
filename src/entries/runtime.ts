// What generated modules import. Nothing here needs a `node:` module, so that they can run in a Worker.
export { env } from "../../providers/env.js";
export { local } from "../../providers/local.js";
export { bind } from "../load/bind.js";
export type { ByName } from "../load/infer.js";
export type { Loader } from "../load/loader.js";
export type { CheckResult, LoadOptions, WatchOptions } from "../load/options.js";
export type { Watcher } from "../load/watch.js";
export { UnifigError } from "../problems/error.js";
export type { Json } from "../text/json.js";
export { date, datetime, type Time, time } from "../types/calendar.js";
export { list, map } from "../types/collections.js";
export type { CustomType, Parsed } from "../types/custom.js";
export { type Dsn, dsn } from "../types/dsn.js";
export { json } from "../types/json.js";
export { email, host } from "../types/network.js";
export { bigint, bytes, duration, integer, number, port } from "../types/numbers.js";
export { url } from "../types/url.js";
export { boolean, enumeration as enum, string, uuid } from "../types/words.js";
