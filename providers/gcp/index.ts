import { fault } from "../../src/problems/fault.js";
import type { Answer, Provider, ProviderContext } from "../../src/provider.js";
import { type Clients, clientCache } from "../shared/clients.js";
import { cut } from "../shared/failures.js";
import { textOption } from "../shared/options.js";
import { type Caller, caller, readEach } from "../shared/retry.js";
import { crc32c } from "./crc32c.js";
import { gcpFailure, gcpWriteFailure, hasStatus, tokenFailure } from "./errors.js";
import { clientTransport, type GcpClient, grpcTransport } from "./grpc.js";
import { restTransport } from "./rest.js";
import { gcpTraits } from "./traits.js";
import { endpointFor, type Payload, secretName, type Transport } from "./transport.js";

function answerFrom(payload: Payload | null | undefined): Answer {
  if (!payload) return { error: cut("answered without a value") };
  const { data, dataCrc32c } = payload;
  const value =
    typeof data === "string"
      ? Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0))
      : (data ?? new Uint8Array());
  // The client does not check the sum, which is optional and arrives as decimal text.
  if (dataCrc32c === null || dataCrc32c === undefined || String(dataCrc32c) === String(crc32c(value)))
    return { value };
  const hint = "Try again; if it stays so, add the secret as a new version";
  return { error: fault("provider_failed", "sent a value that fails its checksum", hint) };
}

/** A secret's full name, and the transport to the endpoint that serves it. */
type Route = (key: string) => Promise<{ name: string; transport: Transport }>;

function router(
  transports: Clients<Transport>,
  ready: GcpClient | undefined,
  call: Caller,
  context: ProviderContext,
): Route {
  const { options, processEnv } = context;
  const timeout = Number(options.timeout);
  let supplied: Promise<Transport> | undefined;
  let project: Promise<string> | undefined;

  function transportTo(location: string | undefined): Promise<Transport> {
    const endpoint = endpointFor(location, context);
    if (ready) {
      supplied ??= clientTransport(ready, timeout);
      return supplied;
    }
    const rest = options.transport === "rest";
    return transports.get([endpoint, rest, timeout], () =>
      rest ? restTransport(endpoint) : grpcTransport(endpoint, timeout),
    );
  }

  async function findProject(transport: Transport): Promise<string> {
    const none = fault("provider_failed", "has no project", "Set the project option or GOOGLE_CLOUD_PROJECT");
    // On GKE the project comes from the metadata server, which may not be up yet.
    const explain = (error: unknown) =>
      process.env.KUBERNETES_SERVICE_HOST
        ? tokenFailure({ status: 503 })
        : tokenFailure(error).retry
          ? tokenFailure(error)
          : none;
    const found =
      textOption(options.project) ??
      textOption(processEnv.GOOGLE_CLOUD_PROJECT) ??
      (await call(transport.project, explain, true));
    return found ?? Promise.reject(none);
  }

  return async (key) => {
    if (key.includes("/"))
      return {
        name: key,
        transport: await transportTo(/^projects\/[^/]+\/locations\/([^/]+)\//.exec(key)?.[1]),
      };
    const transport = await transportTo(textOption(options.location));
    project ??= findProject(transport);
    return { name: secretName(key, await project, options.location), transport };
  };
}

/** Google Cloud Secret Manager, through your own `client` if you pass one. */
export function gcp({ client: ready }: { readonly client?: GcpClient } = {}): Provider {
  const transports = clientCache<Transport>((transport) => transport.close());
  return {
    remote: true,
    traits: gcpTraits,
    close: transports.close,
    async write({ key, value }, context) {
      const call = caller(context);
      const { name, transport } = await router(transports, ready, call, context)(key);
      const data = new TextEncoder().encode(value);
      const succeeds = (
        send: (signal: AbortSignal) => Promise<unknown>,
        unless: "absent" | "exists",
      ): Promise<boolean> =>
        call(
          (signal) =>
            send(signal).then(
              () => true,
              (error) => (hasStatus(error, unless) ? false : Promise.reject(error)),
            ),
          gcpWriteFailure,
          true,
        );
      const addVersion = (): Promise<boolean> =>
        succeeds((signal) => transport.addVersion(name, data, crc32c(data), signal), "absent");
      if (await addVersion()) return true;
      const [parent = "", id = ""] = name.split("/secrets/");
      // A regional secret has no replication policy.
      const secret = parent.includes("/locations/") ? {} : { replication: { automatic: {} } };
      return (
        (await succeeds((signal) => transport.create(parent, id, secret, signal), "exists")) && addVersion()
      );
    },
    read(requests, context) {
      const call = caller(context);
      const route = router(transports, ready, call, context);
      const absentIfMissing = (error: unknown) =>
        hasStatus(error, "absent") ? undefined : Promise.reject(error);
      return readEach(requests, async ({ key, version = "latest" }) => {
        const { name, transport } = await route(key);
        return call(
          (signal) =>
            transport.access(`${name}/versions/${version}`, signal).then(answerFrom, absentIfMissing),
          gcpFailure,
        );
      });
    },
  };
}
