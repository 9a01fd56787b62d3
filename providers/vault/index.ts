import type { Provider, ProviderContext } from "../../src/provider.js";
import { clientCache } from "../shared/clients.js";
import { type Fetch, fetchClient, httpClient } from "../shared/http.js";
import { textOption } from "../shared/options.js";
import { readEach } from "../shared/retry.js";
import { apiFor, type Server } from "./api.js";
import { kvReader } from "./kv.js";
import { settingsOf, VAULT_OPTIONS } from "./settings.js";

/** The KV mount that these options name. */
export const mountOf = (options: ProviderContext["options"]): string => textOption(options.mount) ?? "secret";

/** The KV engine of Vault or OpenBao, through your own `fetch` as the `client` if you pass one. */
export function vault({ client }: { readonly client?: Fetch } = {}): Provider {
  const servers = clientCache<Server>(({ http }) => http.close());

  async function open(context: ProviderContext) {
    const settings = settingsOf(context);
    const { address, namespace, connection } = settings;
    const { auth, authMount, role, roleId } = context.options;
    const server = await servers.get(
      [address, namespace, connection, auth, authMount, role, roleId],
      async () => ({
        http: client ? fetchClient(client) : httpClient(address, connection),
        versions: new Map(),
      }),
    );
    const api = apiFor(server, settings, context, client !== undefined);
    return { api, read: kvReader(api, mountOf(context.options), server.versions) };
  }

  return {
    remote: true,
    traits: {
      options: VAULT_OPTIONS,
      wrapped: true,
      place: (options) => `mount ${mountOf(options)}`,
      keys: {
        pattern: /^(?!(?:.*\/)?\.{0,2}(?:\/|$))[^\0-\x1f\ud800-\udfff]+$/u,
        hint: "A path has no empty, . or .. part",
      },
      versions: { pattern: /^\d+$/, hint: "A version is a number" },
    },
    close: servers.close,
    async read(requests, context) {
      const { read } = await open(context);
      return readEach(requests, async (request) => {
        const { fields } = await read(request);
        return fields === undefined ? undefined : { value: fields };
      });
    },
  };
}
