import type { DescribeParametersResult, GetParametersResult } from "@aws-sdk/client-ssm";
import { ssmSdk } from "#sdks";
import { fault } from "../../src/problems/fault.js";
import type { Answer, Provider, ProviderContext, ProviderRequest } from "../../src/provider.js";
import type { WriteRequest } from "../../src/provider-writing.js";
import { append } from "../../src/records.js";
import { clientCache } from "../shared/clients.js";
import { cut } from "../shared/failures.js";
import { readEach } from "../shared/retry.js";
import { type AwsClient, chunks, regionOf, type SdkClient, type Send, sender } from "./client.js";
import { isDenied, nameOf } from "./errors.js";
import { ssmTraits } from "./traits.js";

type Sdk = Awaited<ReturnType<typeof ssmSdk>>;

const BATCH_SIZE = 10;

/** The path under which Parameter Store passes a read on to Secrets Manager. */
export const SECRET_REFERENCE = "/aws/reference/secretsmanager/";

const idOf = ({ key, version }: ProviderRequest): string =>
  version === undefined ? key : `${key}:${version}`;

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

/** `undefined` when several names were refused together, which one of them alone can cause. */
function getParameters(sdk: Sdk, send: Send, Names: string[]): Promise<GetParametersResult | undefined> {
  const [first = ""] = Names;
  return send({
    action: first.startsWith(SECRET_REFERENCE)
      ? "ssm:GetParameters and secretsmanager:GetSecretValue"
      : "ssm:GetParameters",
    region: regionOf(first),
    command: () => new sdk.GetParametersCommand({ Names, WithDecryption: true }),
    expects: (error) =>
      Names.length > 1 && (isDenied(error) || /^(?:Validation|InvalidKeyId)/.test(nameOf(error))),
  });
}

/** The ids in groups that one call can read. */
function groupsOf(ids: readonly string[]): string[][] {
  const groups = new Map<string | undefined, string[]>();
  // Emulators leave Selector out, so two versions of one name in a call could not be told apart.
  const goesAlone = (id: string): boolean => /:[\w.-]+$/.test(id) || id.startsWith(SECRET_REFERENCE);
  for (const id of new Set(ids)) append(groups, goesAlone(id) ? id : regionOf(id), id);
  return [...groups.values()].flatMap((group) => chunks(group, BATCH_SIZE));
}

/** Stores a SecureString; `false` if someone else has just made the parameter. */
async function writeOne(
  sdk: Sdk,
  send: Send,
  { key: Name, value: Value, previous }: WriteRequest,
  { warn }: ProviderContext,
): Promise<boolean> {
  if (Name.includes(":") || Name.startsWith("/aws/"))
    throw fault(
      "invalid_manifest",
      "cannot write to an ARN, a pinned version or a path of AWS's own",
      "Use the parameter's plain name as the key",
    );
  // Overwriting would otherwise move the parameter to the default KMS key.
  const described =
    previous === null
      ? {}
      : await send<DescribeParametersResult>({
          action: "ssm:DescribeParameters",
          command: () =>
            new sdk.DescribeParametersCommand({ ParameterFilters: [{ Key: "Name", Values: [Name] }] }),
          expects: (error) => isDenied(error) || /^UnknownOperation/.test(nameOf(error)),
        });
  if (!described)
    warn({
      key: Name,
      message: "is written under the default KMS key, as its own could not be looked up",
      hint: "Grant ssm:DescribeParameters",
    });
  const { KeyId, Tier } = described?.Parameters?.[0] ?? {};
  const put = await send({
    action: "ssm:PutParameter",
    writes: true,
    command: () =>
      new sdk.PutParameterCommand({
        Name,
        Value,
        Type: "SecureString",
        Overwrite: previous !== null,
        KeyId,
        Tier,
      }),
    expects: (error) => nameOf(error).startsWith("ParameterAlreadyExists"),
  });
  return put !== undefined;
}

/** AWS Systems Manager Parameter Store, through your own `client` if you pass one. */
export function ssm({ client: ready }: { readonly client?: AwsClient } = {}): Provider {
  const clients = clientCache<SdkClient>((client) => client.destroy());
  return {
    remote: true,
    traits: ready ? { ...ssmTraits, place: () => undefined } : ssmTraits,
    close: clients.close,
    async write(request, context) {
      const sdk = await ssmSdk();
      return writeOne(sdk, sender(sdk.SSMClient, clients, ready, context), request, context);
    },
    async read(requests, context) {
      const sdk = await ssmSdk();
      const send = sender(sdk.SSMClient, clients, ready, context);
      const calls = new Map<string, { alone: boolean; result: Promise<GetParametersResult | undefined> }>();
      for (const group of groupsOf(requests.map(idOf))) {
        const result = getParameters(sdk, send, group);
        for (const id of group) calls.set(id, { alone: group.length === 1, result });
      }
      return readEach(requests, async (request) => {
        const id = idOf(request);
        const call = calls.get(id);
        const result = await call?.result;
        return result
          ? answerFor(id, result, call?.alone === true)
          : answerFor(id, (await getParameters(sdk, send, [id])) ?? {}, true);
      });
    },
  };
}
