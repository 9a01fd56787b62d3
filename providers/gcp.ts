import type { protos, SecretManagerServiceClient } from "@google-cloud/secret-manager";
import { type Answer, fault, type Provider, type ProviderRequest, propertiesOf } from "../src/provider.js";
import { crc32c } from "./support/crc32c.js";
import { gcpFailure, hasStatus, noCredentials, secretName } from "./support/gcp.js";
import { caller, cut, keeper, readEach, sdkFault, textOption } from "./support/remote.js";

/** The part of the GCP client that is used, so that these types do not need the SDK. */
export interface GcpClient {
  accessSecretVersion(request: never): unknown;
}

type Client = SecretManagerServiceClient;
type GrpcCall = { cancelWithStatus(status: number, details: string): void };
type Response = protos.google.cloud.secretmanager.v1.IAccessSecretVersionResponse;

async function importSdk() {
  try {
    return await import("@google-cloud/secret-manager");
  } catch (error) {
    throw sdkFault(error, "@google-cloud/secret-manager");
  }
}

async function connect(location: string | undefined, emulator: string | undefined): Promise<Client> {
  const { SecretManagerServiceClient } = await importSdk();
  // A pool of its own, so that a new client does not inherit a failed connection's back-off.
  const channel = { "grpc.use_local_subchannel_pool": 1 };
  if (!emulator) {
    return new SecretManagerServiceClient({
      ...channel,
      ...(location && { apiEndpoint: `secretmanager.${location}.rep.googleapis.com` }),
    });
  }
  const [, apiEndpoint, port] = /^([^/]+):(\d+)$/.exec(emulator) ?? [];
  if (!port) throw fault("invalid_manifest", "the emulator option must be host:port");
  // Without an authClient, even a plain connection sets off the search for credentials.
  const authClient = { getRequestHeaders: async () => new Headers(), universeDomain: "googleapis.com" };
  const options = { ...channel, apiEndpoint, port: Number(port), projectId: "emulator", authClient };
  // The SDK does not export its gRPC library, and accepts credentials from no other copy of it.
  const { _gaxGrpc } = propertiesOf(new SecretManagerServiceClient(options as never));
  const { grpc } = _gaxGrpc as { grpc: { credentials: { createInsecure(): unknown } } };
  // The stand-in authClient has only the members that the client reads.
  return new SecretManagerServiceClient({ ...options, sslCreds: grpc.credentials.createInsecure() } as never);
}

function answerFrom({ payload }: Response): Answer {
  if (!payload) return { error: cut("answered without a value") };
  const { data, dataCrc32c } = payload;
  const value =
    typeof data === "string"
      ? Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0))
      : (data ?? new Uint8Array());
  // The client does not check the sum, which is optional and arrives as decimal text.
  if (dataCrc32c === null || dataCrc32c === undefined || String(dataCrc32c) === String(crc32c(value)))
    return { value };
  return {
    error: fault(
      "provider_failed",
      "sent a value that fails its checksum",
      "Try again; if it stays so, add the secret as a new version",
    ),
  };
}

/** The client ignores signals, and closing it leaves calls running; a gRPC interceptor can stop one. */
function cancelOn(signal: AbortSignal): (options: unknown, next: (options: unknown) => GrpcCall) => GrpcCall {
  return (options, next) => {
    const call = next(options);
    const cancel = (): void => call.cancelWithStatus(1, "Cancelled");
    if (signal.aborted) queueMicrotask(cancel);
    else signal.addEventListener("abort", cancel);
    return call;
  };
}

/** Google Cloud Secret Manager, through your own `client` if you give one. */
export function gcp({ client: ready }: { readonly client?: GcpClient } = {}): Provider {
  const clients = keeper<Client>((client) => client.close());
  return {
    remote: true,
    traits: {
      options: {
        project: ["text", "The project's id or number; that of the credentials unless set."],
        location: ["text", "The region, for regional secrets."],
        emulator: ["text", "host:port of a local server: plain gRPC, no credentials."],
      },
      place: ({ project, location }) => [project, location].filter(Boolean).join(", "),
      keys: [
        /^(?:projects\/[\w.:-]+\/(?:locations\/[\w-]+\/)?secrets\/)?[\w-]{1,255}$/,
        "A secret's id takes up to 255 letters, digits, _ and -",
      ],
      versions: [/^[\w-]{1,63}$/, "A version is a number, an alias or latest"],
    },
    close: clients.close,
    async read(requests, { options, processEnv, signal }) {
      const call = caller(signal);
      const [location, emulator] = [textOption(options.location), textOption(options.emulator)];
      // The location becomes part of the host that credentials are sent to.
      if (location && !/^[a-z\d-]+$/.test(location))
        throw fault("invalid_manifest", "the location option must be a region, such as europe-west1");
      // GcpClient is the SDK's client, seen without the SDK's types.
      const client =
        (ready as Client) ?? (await clients.get([location, emulator], () => connect(location, emulator)));
      // Without this, having no credentials ends the process with an unhandled rejection.
      await client.initialize().catch(() => {
        clients.close();
        throw noCredentials();
      });

      let project = textOption(options.project) ?? textOption(processEnv.GOOGLE_CLOUD_PROJECT);
      if (!project && requests.some(({ key }) => !key.includes("/"))) {
        project = emulator ? undefined : await client.getProjectId().catch(() => undefined);
        if (!project)
          throw fault("provider_failed", "has no project", "Set the project option or GOOGLE_CLOUD_PROJECT");
      }

      async function access(
        { key, version = "latest" }: ProviderRequest,
        abortSignal: AbortSignal,
      ): Promise<Answer> {
        const name = `${secretName(key, project, location)}/versions/${version}`;
        const timeout = Number(options.timeout) + 1000;
        try {
          // Its own retries would overshoot the deadline and hide the real status.
          const callOptions = {
            retry: null,
            timeout,
            otherArgs: { options: { interceptors: [cancelOn(abortSignal)] } },
          };
          return answerFrom((await client.accessSecretVersion({ name }, callOptions))[0]);
        } catch (error) {
          if (hasStatus(error, "absent")) return undefined;
          throw error;
        }
      }

      const answers = await readEach(requests, call, access, gcpFailure);
      // After an outage, gRPC waits up to two minutes before it connects again; a new client does not.
      if (answers.every((answer) => answer && "error" in answer)) clients.close();
      return answers;
    },
  };
}
