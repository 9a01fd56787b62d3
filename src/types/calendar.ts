import { propertiesOf } from "../records.js";
import type { Type } from "./type.js";

/** A time of day. */
export interface Time {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
}

function parseDate(text: string): Date | undefined {
  const [, year, , month, day] = (/^(\d{4})([-/])(\d\d?)\2(\d\d?)$/.exec(text) ?? []).map(Number);
  if (year === undefined || month === undefined) return undefined;
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month - 1, day);
  return midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day ? midnight : undefined;
}

function parseTime(text: string): Time | undefined {
  const match = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text);
  if (!match) return undefined;
  return Object.freeze({ hour: Number(match[1]), minute: Number(match[2]), second: Number(match[3] ?? 0) });
}

function parseDatetime(text: string): Date | undefined {
  const match =
    /^([\d-]+)[T ]([\d:]+)(?:(?<=:\d\d:\d\d)\.(\d+))?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)$/i.exec(
      text,
    );
  const [, day = "", clock = "", fraction = "", sign, hours = 0, minutes = 0] = match ?? [];
  const midnight = parseDate(day);
  const time = parseTime(clock);
  if (!midnight || !time) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const seconds = (time.hour * 60 + time.minute - offset) * 60 + time.second;
  return new Date(midnight.getTime() + seconds * 1000 + Number(fraction.padEnd(3, "0").slice(0, 3)));
}

/** A calendar day, as midnight UTC. */
export const date: Type = {
  noun: "a date",
  expected: "a day that exists, year first, such as 2026-03-26",
  ts: "Date",
  bounds: "value",
  parse: parseDate,
  print: (value) =>
    value instanceof Date ? String(value.toJSON()).replace("T00:00:00.000Z", "") : undefined,
};

/** An instant. */
export const datetime: Type = {
  noun: "a date and time",
  expected: "ISO 8601 with an offset, such as 2026-03-26T14:00:00Z",
  ts: "Date",
  bounds: "value",
  parse: parseDatetime,
};

/** A time of day on the 24-hour clock. */
export const time: Type = {
  noun: "a time",
  expected: "the 24-hour clock, such as 14:00 or 14:00:30",
  ts: "unifig.Time",
  bounds: "value",
  parse: parseTime,
  print(value) {
    if (typeof value !== "object") return undefined;
    const { hour, minute, second = 0 } = propertiesOf(value);
    return [hour, minute, second].map((part) => String(part).padStart(2, "0")).join(":");
  },
};
