import type { SecretsManagerClient, SecretValueEntry } from "@aws-sdk/client-secrets-manager";
import type { Answer, Provider, ProviderRequest } from "../src/provider.js";
import {
  AWS_OPTIONS,
  type AwsClient,
  awsFailure,
  clientConfig,
  isDenied,
  isThrottled,
  once,
} from "./support/aws.js";
import { answerOf, caller, chunks, cut, type Failure, keeper, sdkFault } from "./support/remote.js";

const BATCH_SIZE = 20;
const NOT_FOUND = "ResourceNotFoundException";

async function importSdk() {
  try {
    return await import("@aws-sdk/client-secrets-manager");
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/client-secrets-manager");
  }
}

const explain = (error: unknown): Failure => awsFailure(error, "secretsmanager:GetSecretValue");

function answerFrom({ SecretString, SecretBinary }: SecretValueEntry): Answer {
  const value = SecretString ?? SecretBinary;
  return value === undefined ? { error: cut("answered without a value") } : { value };
}

/** AWS Secrets Manager, through your own `client` if you give one. */
export function aws({ client: ready }: { readonly client?: AwsClient } = {}): Provider {
  const clients = keeper<SecretsManagerClient>((client) => client.destroy());
  return {
    remote: true,
    traits: {
      options: { ...AWS_OPTIONS, batch: ["flag", "Read 20 secrets a call; true unless set."] },
      place: (options) => (ready ? undefined : options.region),
      keys: [
        /^(?:[\w/+=.@!-]{1,512}|arn:[\w:/+=.@!-]{1,2044})$/,
        "A secret's name takes up to 512 letters, digits and /_+=.@-",
      ],
      versions: [/^.{1,256}$/, "A version is an id or a stage, such as AWSPREVIOUS"],
    },
    close: clients.close,
    async read(requests, context) {
      const call = caller(context.signal);
      const sdk = await importSdk();
      const config = clientConfig(context);
      // AwsClient is the SDK's client, seen without the SDK's types.
      const client =
        (ready as SecretsManagerClient) ??
        (await clients.get(config, async () => new sdk.SecretsManagerClient(config)));
      const answers = new Map<string, Answer>();

      async function readOne({ key, version }: ProviderRequest): Promise<Answer> {
        const isId = version !== undefined && /^[\w-]{32,64}$/.test(version);
        const input = { SecretId: key, [isId ? "VersionId" : "VersionStage"]: version };
        const get = (abortSignal: AbortSignal) =>
          client.send(once(new sdk.GetSecretValueCommand(input)), { abortSignal });
        const absentIfMissing = (error: Error) =>
          error.name === NOT_FOUND ? undefined : Promise.reject(error);
        return call((signal) => get(signal).then(answerFrom, absentIfMissing), explain);
      }

      /** Fills `answers`; whatever it leaves out is read singly, which has its own grant and a far higher quota. */
      async function readBatch(SecretIdList: string[]): Promise<void> {
        let NextToken: string | undefined;
        do {
          const get = (abortSignal: AbortSignal) =>
            client.send(once(new sdk.BatchGetSecretValueCommand({ SecretIdList, NextToken })), {
              abortSignal,
            });
          const unlessRefused = (error: Error) =>
            isDenied(error) || isThrottled(error) || /^UnknownOperation|^InvalidAction/.test(error.name)
              ? undefined
              : Promise.reject(error);
          const page = await call((signal) => get(signal).catch(unlessRefused), explain);
          for (const secret of page?.SecretValues ?? []) answers.set(secret.Name ?? "", answerFrom(secret));
          for (const { SecretId = "", ErrorCode: name } of page?.Errors ?? []) {
            const error = name === NOT_FOUND ? undefined : explain({ name });
            if (!error?.retry) answers.set(SecretId, error && { error });
          }
          NextToken = page?.NextToken;
        } while (NextToken);
      }

      // A batch has no version parameter, and its results cannot be matched to a partial ARN.
      const fits = ({ key, version }: ProviderRequest): boolean =>
        version === undefined && !key.startsWith("arn:");
      const names = context.options.batch === false ? [] : requests.filter(fits).map(({ key }) => key);
      const batches = new Map<string, Promise<void>>();
      for (const chunk of names.length > 1 ? chunks(names, BATCH_SIZE) : []) {
        const batch = readBatch(chunk);
        for (const name of chunk) batches.set(name, batch);
      }
      return Promise.all(
        requests.map((request) => {
          const batch = fits(request) ? batches.get(request.key) : undefined;
          const fromBatch = () => (answers.has(request.key) ? answers.get(request.key) : readOne(request));
          return answerOf(batch ? batch.then(fromBatch) : readOne(request));
        }),
      );
    },
  };
}
