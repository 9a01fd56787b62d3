import type { Provider, ProviderContext } from "../../src/provider.js";
import { clientCache } from "../shared/clients.js";
import { type Fetch, fetchClient, httpClient } from "../shared/http.js";
import { readEach } from "../shared/retry.js";
import { apiFor, pathOf, type Server } from "./api.js";
import { kvReader, refusal } from "./kv.js";
import { settingsOf } from "./settings.js";
import { mountOf, vaultTraits } from "./traits.js";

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
    traits: vaultTraits,
    close: servers.close,
    async write({ key, value, previous }, context) {
      const { api, read } = await open(context);
      const { fields = null, version } = await read({ key });
      if (previous !== undefined && fields !== previous) return false;
      const mount = mountOf(context.options);
      const reply = await (version === undefined
        ? api(pathOf(mount, key), value)
        : api(pathOf(mount, "data", key), `{"options": {"cas": ${version}}, "data": ${value}}`));
      if (reply.status === 400 && reply.body.includes("check-and-set")) return false;
      if (reply.status >= 300) throw refusal(reply, "create and update");
      return true;
    },
    async read(requests, context) {
      const { read } = await open(context);
      return readEach(requests, async (request) => {
        const { fields } = await read(request);
        return fields === undefined ? undefined : { value: fields };
      });
    },
  };
}
