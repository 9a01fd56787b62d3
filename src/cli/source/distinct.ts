/** The first of each group of items whose identities are the same data. */
export function distinct<T>(items: readonly T[], identity: (item: T) => unknown = (item) => item): T[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(JSON.stringify(identity(item))).size);
}
