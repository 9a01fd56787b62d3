import type { SecretManagerServiceClient as Client } from "@google-cloud/secret-manager";
import { gcpSdk } from "#sdks";
import { propertiesOf } from "../../src/records.js";
import { noCredentials, tokenFailure } from "./errors.js";
import type { Endpoint, Transport } from "./transport.js";

/** The part of the GCP client that is used, so that these types do not need the SDK. */
export interface GcpClient {
  accessSecretVersion(request: never): unknown;
}

type GrpcCall = { cancelWithStatus(status: number, details: string): void };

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

/** A transport over the SDK's client; `timeout` bounds a call that the signal cannot stop. */
export async function clientTransport(
  ready: GcpClient,
  timeout: number,
  anonymous = false,
): Promise<Transport> {
  // GcpClient is the SDK's client, seen without the SDK's types.
  const client = ready as Client;
  // Without this, having no credentials ends the process with an unhandled rejection.
  await client.initialize().catch(() => Promise.reject(noCredentials()));
  // Its own retries would overshoot the deadline and hide the real status.
  const callOptions = (signal: AbortSignal) => ({
    retry: null,
    timeout: timeout + 1000,
    otherArgs: { options: { interceptors: [cancelOn(signal)] } },
  });

  /** grpc-js words every failure to get a token alike, so the credentials are asked again for the real cause. */
  async function withCause(error: unknown): Promise<never> {
    if (String(propertiesOf(error).message).includes("Getting metadata from plugin")) {
      const credentials = await client.auth.getClient();
      await credentials.getRequestHeaders().catch((cause: unknown) => Promise.reject(tokenFailure(cause)));
      throw tokenFailure({ status: 503 });
    }
    throw error;
  }

  return {
    project: async () => (anonymous ? undefined : client.getProjectId()),
    access: (name, signal) =>
      client.accessSecretVersion({ name }, callOptions(signal)).then(([version]) => version, withCause),
    addVersion: (parent, data, dataCrc32c, signal) =>
      client
        .addSecretVersion({ parent, payload: { data, dataCrc32c } }, callOptions(signal))
        .then(([version]) => version, withCause),
    create: (parent, secretId, secret, signal) =>
      client.createSecret({ parent, secretId, secret }, callOptions(signal)).catch(withCause),
    disable: (name, signal) => client.disableSecretVersion({ name }, callOptions(signal)).catch(withCause),
    close: () => client.close(),
  };
}

/** A transport over a new client of the SDK. */
export async function grpcTransport(
  { url, universeDomain, projectId }: Endpoint,
  timeout: number,
): Promise<Transport> {
  const { SecretManagerServiceClient } = await gcpSdk();
  const plain = url.protocol === "http:";
  const options = {
    apiEndpoint: url.hostname,
    port: Number(url.port || (plain ? 80 : 443)),
    universeDomain,
    projectId,
    // After a failed connection gRPC waits from one second to two minutes, in a pool that new clients share.
    "grpc.use_local_subchannel_pool": 1,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 400,
  };
  if (!plain) return clientTransport(new SecretManagerServiceClient(options), timeout);

  // gRPC sends no token over a plain connection, but without an authClient it still searches for one.
  const authClient = { getRequestHeaders: async () => new Headers(), universeDomain };
  const local = { ...options, projectId: "emulator", authClient };
  // The SDK does not export its gRPC library, and accepts credentials from no other copy of it.
  const { _gaxGrpc } = propertiesOf(new SecretManagerServiceClient(local as never));
  const { grpc } = _gaxGrpc as { grpc: { credentials: { createInsecure(): unknown } } };
  // The stand-in authClient has only the members that the client reads.
  return clientTransport(
    new SecretManagerServiceClient({ ...local, sslCreds: grpc.credentials.createInsecure() } as never),
    timeout,
    true,
  );
}
