import { binary } from "./binary.js";
import { date, datetime, time } from "./calendar.js";
import { list, map } from "./collections.js";
import { dsn } from "./dsn.js";
import { json } from "./json.js";
import type { TypeName } from "./names.js";
import { email, host } from "./network.js";
import { bigint, bytes, duration, integer, number, port } from "./numbers.js";
import { path } from "./path.js";
import type { Type } from "./type.js";
import { url } from "./url.js";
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
  binary,
} satisfies Record<TypeName, Type>;
