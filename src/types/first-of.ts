import { literal } from "./rules.js";
import type { Type } from "./type.js";

/** The row of a list of types. `convert` picks the member for a value; the rest serves those who ask about the list. */
export function firstOf(members: NonNullable<Type["members"]>): Type {
  const types = members.map(({ type }) => type);
  return {
    noun: "valid",
    expected: members
      .map(({ name, type }) => (type.noun === "valid" ? `a valid ${name} value` : type.noun))
      .join(" or "),
    ts: types.some(({ ts }) => ts === "string") ? "string" : "unknown",
    holds: types.find(({ holds }) => holds)?.holds,
    members,
    parse: (text, { dir }) =>
      types.map((type) => literal(type, text, dir)).find((value) => value !== undefined),
  };
}
