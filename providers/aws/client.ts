import { awsCredentialsSdk } from "#sdks";
import { fault } from "../../src/problems/fault.js";
import type { ProviderContext } from "../../src/provider.js";
import type { Clients } from "../shared/clients.js";
import { type Failure, ownFailure } from "../shared/failures.js";
import { textOption } from "../shared/options.js";
import { caller } from "../shared/retry.js";
import { awsFailure, credentialsFailure, nameOf } from "./errors.js";

/** The part of an AWS SDK client that is used, so that these types do not need the SDK. */
export interface AwsClient {
  send(command: never, options?: never): unknown;
}

/** The same, as this folder uses it; a caller's wrapper may have no `config`. */
export interface SdkClient {
  send(command: object, options: { abortSignal: AbortSignal }): Promise<unknown>;
  destroy(): void;
  readonly config?: { region(): Promise<string>; credentials(options?: object): Promise<unknown> };
}

/** The region that a key names, if it is an ARN. AWS does not route by it, and answers "not found". */
export const regionOf = (key: string): string | undefined => /^arn:[\w-]+:\w+:([a-z\d-]+):/.exec(key)?.[1];

/** Splits a list into runs of at most `size`. */
export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

interface Command {
  readonly middlewareStack: { add(middleware: never, options: never): void };
}

/** Takes the SDK's retries off one command, even on a client that the caller built: there is one layer of them. */
function withoutRetries(command: Command, onReady: () => void): Command {
  const middleware = (next: (args: unknown) => unknown) => (args: unknown) => {
    onReady();
    return next(args);
  };
  const options = { name: "retryMiddleware", step: "finalizeRequest", priority: "high", override: true };
  // The stack's own types are generic in each command's input and output.
  command.middlewareStack.add(middleware as never, options as never);
  return command;
}

/** One call: its command, the IAM action that it needs, and the errors that are an answer rather than a failure. */
export interface AwsCall {
  readonly action: string;
  readonly region?: string;
  readonly writes?: boolean;
  command(): Command;
  expects?(error: unknown): boolean;
}

/** Sends a call with retries; `undefined` stands for an error that it `expects`. */
export type Send = <Output>(call: AwsCall) => Promise<Output | undefined>;

/** The sender of one read or write, through `ready` or else through clients that it builds. */
export function sender(
  Client: new (config: never) => object,
  clients: Clients<SdkClient>,
  ready: AwsClient | undefined,
  context: ProviderContext,
): Send {
  const call = caller(context);
  const [profile, endpoint, roleArn] = ["profile", "endpoint", "roleArn"].map((name) =>
    textOption(context.options[name]),
  );
  const home = textOption(context.options.region) ?? textOption(context.processEnv.AWS_REGION);

  async function build(region: string | undefined): Promise<SdkClient> {
    const config = { region, endpoint, ...(profile && { profile }) };
    if (!roleArn) return new Client(config as never) as SdkClient;
    const { fromTemporaryCredentials, fromNodeProviderChain } = await awsCredentialsSdk();
    const credentials = fromTemporaryCredentials({
      params: { RoleArn: roleArn, RoleSessionName: "unifig" },
      masterCredentials: fromNodeProviderChain({ profile }),
      clientConfig: { region: home ?? region, maxAttempts: 1 },
    });
    // Both SDKs' clients accept this config, and have the members of SdkClient.
    return new Client({ ...config, credentials } as never) as SdkClient;
  }

  async function clientFor(region: string | undefined): Promise<SdkClient> {
    if (!ready) return clients.get([region ?? home, profile, endpoint, roleArn], () => build(region ?? home));
    // AwsClient is the SDK's client, seen without the SDK's types.
    const client = ready as unknown as SdkClient;
    if (roleArn)
      throw fault(
        "invalid_manifest",
        "cannot assume roleArn with your own client",
        "Give that client the role's credentials",
      );
    const own = region && (await client.config?.region());
    if (!own || own === region) return client;
    const hint = "Add a second provider of this kind for that region, or let Unifig build the clients";
    throw fault("invalid_manifest", `has a client for ${own}, but a key is an ARN in ${region}`, hint);
  }

  return <Output>({ action, region, writes, command, expects }: AwsCall) =>
    call(
      async (abortSignal) => {
        const client = await clientFor(region);
        // Where retries were is the first step after the SDK has found its credentials.
        let hasCredentials = !client.config;
        try {
          const sending = withoutRetries(command(), () => (hasCredentials = true));
          // The caller names the output type of the command that it makes.
          return (await client.send(sending, { abortSignal })) as Output;
        } catch (error) {
          if (!hasCredentials) throw credentialsFailure(error, roleArn !== undefined);
          if (expects?.(error)) return undefined;
          if (nameOf(error).startsWith("ExpiredToken")) {
            // Older SDKs ignore forceRefresh, but a new client starts with no credentials cached.
            if (ready) await client.config?.credentials({ forceRefresh: true }).catch(() => {});
            else clients.retire(client);
          }
          throw awsFailure(error, action);
        }
      },
      (error): Failure => ownFailure(error),
      writes,
    );
}
