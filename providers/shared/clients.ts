/** Clients that are kept from one read to the next, each under the settings that it was built from. */
export interface Clients<Client> {
  get(settings: unknown, build: () => Promise<Client>): Promise<Client>;
  /** Makes the next `get` build another in place of this one. */
  retire(client: Client): void;
  close(): void;
}

/** An empty set of clients; `release` closes one. */
export function clientCache<Client>(release: (client: Client) => unknown): Clients<Client> {
  const kept = new Map<string, Promise<Client>>();
  const ids = new Map<Client, string>();
  // Calls may still be in flight on a retired client, so it is closed only when another takes its place.
  let retired: Promise<Client> | undefined;
  const discard = (client: Promise<Client> | undefined): void => void client?.then(release).catch(() => {});
  return {
    get(settings, build) {
      const id = JSON.stringify([settings]);
      const known = kept.get(id);
      if (known) return known;
      const client = build();
      kept.set(id, client);
      client.then(
        (built) => kept.get(id) === client && ids.set(built, id),
        () => kept.get(id) === client && kept.delete(id),
      );
      return client;
    },
    retire(client) {
      const id = ids.get(client);
      if (id === undefined) return;
      discard(retired);
      retired = kept.get(id);
      ids.delete(client);
      kept.delete(id);
    },
    close() {
      for (const client of [retired, ...kept.values()]) discard(client);
      retired = undefined;
      kept.clear();
      ids.clear();
    },
  };
}
