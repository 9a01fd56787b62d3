import { own } from "../records.js";
import type { Layer, Settings } from "./manifest.js";

/** Two records as one; `both` decides for a key that each of them has. */
export function mergeRecords<T>(
  under: Readonly<Record<string, T>> | undefined,
  over: Readonly<Record<string, T>> | undefined,
  both: (under: T, over: T) => T,
): Readonly<Record<string, T>> | undefined {
  if (!under || !over) return over ?? under;
  const merged = Object.entries(over).map(([key, value]): [string, T] => {
    const earlier = own(under, key);
    return [key, earlier === undefined ? value : both(earlier, value)];
  });
  return { ...under, ...Object.fromEntries(merged) };
}

/** Lays settings over others, one by one. */
export function mergeSettings<T extends Settings>(under: T, over: Settings): T {
  return {
    ...under,
    // Saying plainly whether it is optional replaces an earlier condition.
    ...(over.optional !== undefined && { requiredIf: undefined }),
    ...over,
    ...(under.keys && over.keys && { keys: { ...under.keys, ...over.keys } }),
  };
}

/** Lays a chain and options over others, option by option. */
export function mergeLayers<T extends Layer>(under: T, over: T): T {
  return {
    ...under,
    ...over,
    options: mergeRecords(under.options, over.options, (a, b) => ({ ...a, ...b })),
  };
}
