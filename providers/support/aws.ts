import { fault, type OptionTable, type ProviderContext, propertiesOf } from "../../src/provider.js";
import { busy, type Failure, textOption, transportFailure } from "./remote.js";

/** The part of an AWS SDK client that is used, so that these types do not need the SDK. */
export interface AwsClient {
  send(command: never, options?: never): unknown;
}

/** The options that Secrets Manager and Parameter Store share. */
export const AWS_OPTIONS: OptionTable = {
  region: ["text", "The region; the SDK's own unless set."],
  profile: ["text", "A profile of the shared AWS config files."],
  endpoint: ["text", "Another URL for the service, such as a VPC endpoint or an emulator."],
};

/** What to build a client from. */
export function clientConfig({ options, processEnv }: ProviderContext): {
  region?: string;
  profile?: string;
  endpoint?: string;
} {
  const profile = textOption(options.profile);
  return {
    region: textOption(options.region) ?? textOption(processEnv.AWS_REGION),
    ...(profile && { profile }),
    endpoint: textOption(options.endpoint),
  };
}

interface Command {
  readonly middlewareStack: { add(middleware: <Next>(next: Next) => Next, options: object): void };
}

/** Takes the SDK's retries off one command, even on a client that the caller built: there is one layer of them. */
export function once<T extends object>(command: T): T {
  const options = { name: "retryMiddleware", step: "finalizeRequest", priority: "high", override: true };
  // Every command has a stack; its own type is generic in the command's input and output.
  (command as Command).middlewareStack.add((next) => next, options);
  return command;
}

const nameOf = (error: unknown): string => String(propertiesOf(error).name);
const metadataOf = (error: unknown) => propertiesOf(propertiesOf(error).$metadata);

/** Whether IAM refused the call. */
export const isDenied = (error: unknown): boolean => nameOf(error).startsWith("AccessDenied");

/** Whether the call was throttled. */
export const isThrottled = (error: unknown): boolean =>
  /^(?:Throttl|TooManyRequests|RequestLimitExceeded)/.test(nameOf(error)) ||
  metadataOf(error).httpStatusCode === 429;

/** What an AWS error means; `action` is the IAM action that the call needs. */
export function awsFailure(error: unknown, action: string): Failure {
  const name = nameOf(error);
  const { httpStatusCode, clockSkewCorrected } = metadataOf(error);
  if (isDenied(error)) {
    const hint = `Grant ${action} (see unifig policy). A missing key outside the grant is denied too: keep the variable from this provider with secretsOnly or its own providers`;
    return fault("provider_denied", "denied access", hint);
  }
  if (isThrottled(error)) return busy("throttling");
  if (clockSkewCorrected) return busy("refusing this machine's clock");
  if (/^(?:Credentials|Token)ProviderError$/.test(name)) {
    return fault(
      "provider_denied",
      "found no credentials",
      "Attach a role, set AWS_PROFILE or AWS_ACCESS_KEY_ID, or run aws sso login",
    );
  }
  if (
    /^(?:UnrecognizedClient|Invalid(?:Signature|ClientTokenId)|ExpiredToken|IncompleteSignature|SignatureDoesNotMatch)/.test(
      name,
    )
  ) {
    return fault("provider_denied", "rejected the credentials", "They are wrong or have expired: renew them");
  }
  if (/^(?:DecryptionFailure|InvalidKeyId|KMS)/.test(name)) {
    return fault(
      "provider_denied",
      "cannot decrypt the value",
      "Grant kms:Decrypt on its key, and check that the key is enabled",
    );
  }
  if (!httpStatusCode && /^Error: Region (?:is missing|not accepted)/.test(String(error))) {
    return fault("provider_failed", "has no valid region", "Set the region option or AWS_REGION");
  }
  if (name === "InvalidRequestException") {
    return fault(
      "provider_failed",
      "cannot give a secret that is scheduled for deletion",
      "Restore it with aws secretsmanager restore-secret",
    );
  }
  if (/^Internal(?:Service|Server)?(?:Error|Failure)/.test(name)) return busy("failing internally");
  if (/^(?:Validation|InvalidParameter)Exception$/.test(name)) {
    return fault(
      "provider_failed",
      `refused the request (${name})`,
      "Check the keys and versions in the manifest",
    );
  }
  return transportFailure(error, Number(httpStatusCode));
}
