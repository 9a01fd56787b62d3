import { date, datetime, time } from "./calendar.js";
import { list, map } from "./collections.js";
import { json } from "./json.js";
import { dsn, email, host, url } from "./network.js";
import { bigint, bytes, duration, integer, number, port } from "./numbers.js";
import { path } from "./path.js";
import type { Type } from "./type.js";
import { boolean, enumeration, string, uuid } from "./words.js";
import { yaml } from "./yaml.js";

/** Every built-in type by its name. */
export const TYPES = {
  string,
  integer,
  number,
  port,
  bigint,
  boolean,
  enum: enumeration,
  url,
  host,
  email,
  uuid,
  dsn,
  path,
  date,
  datetime,
  time,
  duration,
  bytes,
  list,
  map,
  json,
  yaml,
} satisfies Record<string, Type>;

/** Other accepted spellings. */
export const SPELLINGS = {
  str: "string",
  int: "integer",
  float: "number",
  bool: "boolean",
  array: "list",
  uri: "url",
} as const satisfies Record<string, keyof typeof TYPES>;
