import { maskData } from "../config/shown.js";
import type { Given, Variable } from "../manifest/manifest.js";
import { MASK } from "../secrets/mask.js";

// What several commands want to know about a manifest, short of loading it.

/** Whether a variable must have a value, in a few words. */
export function requirement({ optional, requiredIf, default: fallback }: Variable): string {
  if (fallback) return "optional";
  if (typeof requiredIf !== "object") return optional ? "optional" : "required";
  const conditions = requiredIf.map(({ name, is }) => (is ? `${name} is ${is.join(" or ")}` : name));
  return `required if ${conditions.join(" and ")}`;
}

/** A `value`, `default` or option as text that may be printed. */
export function shownGiven(given: Given | undefined, secret: boolean): string | undefined {
  if (!given || secret) return given && MASK;
  const data = maskData(given.data);
  return typeof data === "object" ? JSON.stringify(data) : String(data);
}
