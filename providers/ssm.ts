import type { GetParametersResult, SSMClient } from "@aws-sdk/client-ssm";
import type { Answer, Provider } from "../src/provider.js";
import { AWS_OPTIONS, type AwsClient, awsFailure, clientConfig, once } from "./support/aws.js";
import { answerOf, caller, chunks, cut, keeper, sdkFault } from "./support/remote.js";

const BATCH_SIZE = 10;

async function importSdk() {
  try {
    return await import("@aws-sdk/client-ssm");
  } catch (error) {
    throw sdkFault(error, "@aws-sdk/client-ssm");
  }
}

/** Results come in alphabetical order, by name or ARN, with a version or label apart in `Selector`. */
function answerFor(
  id: string,
  { Parameters = [], InvalidParameters = [] }: GetParametersResult,
  alone: boolean,
): Answer {
  if (InvalidParameters.includes(id)) return undefined;
  const found = alone ? Parameters[0] : Parameters.find(({ Name, ARN }) => Name === id || ARN === id);
  return found?.Value === undefined
    ? { error: cut("left a parameter out of its answer") }
    : { value: found.Value };
}

/** AWS Systems Manager Parameter Store, through your own `client` if you give one. */
export function ssm({ client: ready }: { readonly client?: AwsClient } = {}): Provider {
  const clients = keeper<SSMClient>((client) => client.destroy());
  return {
    remote: true,
    traits: {
      options: AWS_OPTIONS,
      place: (options) => (ready ? undefined : options.region),
      keys: [
        /^(?:[\w.-]{1,2048}|(?:arn:[\w:-]+)?\/[\w./-]{1,2047})(?::[\w.-]+)?$/,
        "A parameter's name takes letters, digits and _.-/, and starts with / if it holds one",
      ],
      versions: [/^[\w.-]{1,100}$/, "A version is a number or a label"],
    },
    close: clients.close,
    async read(requests, context) {
      const call = caller(context.signal);
      const sdk = await importSdk();
      const config = clientConfig(context);
      // AwsClient is the SDK's client, seen without the SDK's types.
      const client =
        (ready as SSMClient) ?? (await clients.get(config, async () => new sdk.SSMClient(config)));

      const ids = requests.map(({ key, version }) => (version === undefined ? key : `${key}:${version}`));
      // Emulators leave Selector out, so two versions of one name in a call could not be told apart.
      const pinned = (id: string): boolean => /:[\w.-]+$/.test(id);
      const unique = [...new Set(ids)];
      const groups = [
        ...chunks(
          unique.filter((id) => !pinned(id)),
          BATCH_SIZE,
        ),
        ...chunks(unique.filter(pinned), 1),
      ];
      const answers = new Map<string, Promise<Answer>>();
      for (const Names of groups) {
        const result = call(
          (abortSignal) =>
            client.send(once(new sdk.GetParametersCommand({ Names, WithDecryption: true })), { abortSignal }),
          (error) => awsFailure(error, "ssm:GetParameters"),
        );
        for (const id of Names)
          answers.set(id, answerOf(result.then((page) => answerFor(id, page, Names.length === 1))));
      }
      return Promise.all(ids.map((id) => answers.get(id)));
    },
  };
}
