/** A record's own entry, so that names such as `constructor` find nothing inherited. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

/** Adds to the list under a key. */
export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** Anything, such as what was thrown, as an object whose properties are still to be checked. */
export function propertiesOf(value: unknown): Readonly<Record<PropertyKey, unknown>> {
  return Object(value);
}

/** The first of each group of items whose identities are the same data. */
export function distinct<T>(items: readonly T[], identity: (item: T) => unknown = (item) => item): T[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(JSON.stringify(identity(item))).size);
}

/** What `work` returns, or `undefined` if it throws. The error is dropped, as many quote their input. */
export function orNothing<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
