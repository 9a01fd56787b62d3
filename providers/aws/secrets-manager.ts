import type { BatchGetSecretValueResponse, SecretValueEntry } from "@aws-sdk/client-secrets-manager";
import { secretsManagerSdk } from "#sdks";
import { fault } from "../../src/problems/fault.js";
import type { Answer, Provider, ProviderRequest } from "../../src/provider.js";
import type { WriteRequest } from "../../src/provider-writing.js";
import { clientCache } from "../shared/clients.js";
import { cut } from "../shared/failures.js";
import { readEach } from "../shared/retry.js";
import { type AwsClient, chunks, regionOf, type SdkClient, type Send, sender } from "./client.js";
import { awsFailure, isDenied, isThrottled, nameOf, retryAfterOf } from "./errors.js";
import { awsTraits } from "./traits.js";

type Sdk = Awaited<ReturnType<typeof secretsManagerSdk>>;

const BATCH_SIZE = 20;
const READ = "secretsmanager:GetSecretValue";

const isMissing = (error: unknown): boolean => nameOf(error) === "ResourceNotFoundException";

function answerFrom({ SecretString, SecretBinary }: SecretValueEntry): Answer {
  const value = SecretString ?? SecretBinary;
  return value === undefined ? { error: cut("answered without a value") } : { value };
}

async function readOne(sdk: Sdk, send: Send, { key, version }: ProviderRequest): Promise<Answer> {
  const isId = version !== undefined && /^[\w-]{32,64}$/.test(version);
  const secret = await send<SecretValueEntry>({
    action: READ,
    region: regionOf(key),
    command: () =>
      new sdk.GetSecretValueCommand({ SecretId: key, [isId ? "VersionId" : "VersionStage"]: version }),
    expects: isMissing,
  });
  return secret && answerFrom(secret);
}

/** Whatever a batch leaves out is read singly, which has its own grant and a far higher quota. */
async function readBatch(sdk: Sdk, send: Send, SecretIdList: string[]): Promise<Map<string, Answer>> {
  const answers = new Map<string, Answer>();
  let NextToken: string | undefined;
  do {
    const page: BatchGetSecretValueResponse | undefined = await send({
      action: READ,
      command: () => new sdk.BatchGetSecretValueCommand({ SecretIdList, NextToken }),
      expects: (error) =>
        isDenied(error) ||
        (isThrottled(error) && !retryAfterOf(error)) ||
        /^UnknownOperation|^InvalidAction/.test(nameOf(error)),
    });
    for (const secret of page?.SecretValues ?? []) answers.set(secret.Name ?? "", answerFrom(secret));
    for (const { SecretId = "", ErrorCode: name, Message: message } of page?.Errors ?? []) {
      const error = isMissing({ name }) ? undefined : awsFailure({ name, message }, READ);
      if (!error?.retry) answers.set(SecretId, error && { error });
    }
    NextToken = page?.NextToken;
  } while (NextToken);
  return answers;
}

/** Adds a version, or the secret if it is new; `false` if someone else has just made it. */
async function writeOne(sdk: Sdk, send: Send, { key, value: SecretString }: WriteRequest): Promise<boolean> {
  // The same token on every try, so that a retry adds no second version.
  const input = { SecretString, ClientRequestToken: crypto.randomUUID() };
  const call = { region: regionOf(key), writes: true };
  const put = await send({
    ...call,
    action: "secretsmanager:PutSecretValue",
    command: () => new sdk.PutSecretValueCommand({ SecretId: key, ...input }),
    expects: isMissing,
  });
  if (put) return true;
  if (key.startsWith("arn:"))
    throw fault(
      "provider_failed",
      "has no secret with that ARN",
      "Create it first, or use its name as the key",
    );
  const exists = (error: unknown): boolean => nameOf(error) === "ResourceExistsException";
  return Boolean(
    await send({
      ...call,
      action: "secretsmanager:CreateSecret",
      command: () => new sdk.CreateSecretCommand({ Name: key, ...input }),
      expects: exists,
    }),
  );
}

// A batch has no version parameter, and its results cannot be matched to a partial ARN.
const fitsBatch = ({ key, version }: ProviderRequest): boolean =>
  version === undefined && !key.startsWith("arn:");

/** AWS Secrets Manager, through your own `client` if you pass one. */
export function aws({ client: ready }: { readonly client?: AwsClient } = {}): Provider {
  const clients = clientCache<SdkClient>((client) => client.destroy());
  return {
    remote: true,
    traits: ready ? { ...awsTraits, place: () => undefined } : awsTraits,
    close: clients.close,
    async write(request, context) {
      const sdk = await secretsManagerSdk();
      return writeOne(sdk, sender(sdk.SecretsManagerClient, clients, ready, context), request);
    },
    async read(requests, context) {
      const sdk = await secretsManagerSdk();
      const send = sender(sdk.SecretsManagerClient, clients, ready, context);
      const names =
        context.options.batch === false ? [] : [...new Set(requests.filter(fitsBatch).map(({ key }) => key))];
      const batches = new Map<string, Promise<Map<string, Answer>>>();
      for (const chunk of names.length > 1 ? chunks(names, BATCH_SIZE) : []) {
        const batch = readBatch(sdk, send, chunk);
        for (const name of chunk) batches.set(name, batch);
      }
      return readEach(requests, async (request) => {
        const answers = fitsBatch(request) ? await batches.get(request.key) : undefined;
        return answers?.has(request.key) ? answers.get(request.key) : readOne(sdk, send, request);
      });
    },
  };
}
