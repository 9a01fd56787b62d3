import { CANARY, httpStore } from "./http-store.js";

const ACCOUNT = "eu-west-1:123456789012";
export const secretArn = (name) => `arn:aws:secretsmanager:${ACCOUNT}:secret:${name}-AbC123`;
export const parameterArn = (name) => `arn:aws:ssm:${ACCOUNT}:parameter/${name.replace(/^\//, "")}`;

const error = (type) => [400, { __type: type, message: `About ${CANARY}` }];

const FAULTS = {
  denied: "AccessDeniedException",
  throttled: "ThrottlingException",
  expired: "ExpiredTokenException",
  undecryptable: "DecryptionFailure",
};

/** A secret is text, bytes, `{ error }` or `{ versions }`; its current value is under AWSCURRENT. */
function secretValue({ secrets, fault }, id, version = "AWSCURRENT") {
  const name = Object.keys(secrets).find((each) =>
    [each, secretArn(each), secretArn(each).slice(0, -7)].includes(id),
  );
  const secret = name === undefined ? undefined : secrets[name];
  const value = secret?.versions ? secret.versions[version] : version === "AWSCURRENT" ? secret : undefined;
  if (fault === "disabled") return { error: "InvalidRequestException" };
  if (value === undefined) return { error: "ResourceNotFoundException" };
  if (value.error) return value;
  const content =
    typeof value === "string" ? { SecretString: value } : { SecretBinary: value.toString("base64") };
  return { Name: name, ARN: secretArn(name), ...content };
}

const OPERATIONS = {
  GetSecretValue({ SecretId, VersionId, VersionStage }, store) {
    if (VersionId && VersionId.length < 32) return error("ValidationException");
    if (VersionStage?.length === 36) return error("ResourceNotFoundException");
    const found = secretValue(store, SecretId, VersionId ?? VersionStage);
    return found.error ? error(found.error) : [200, found];
  },

  BatchGetSecretValue({ SecretIdList: ids, NextToken }, store) {
    if (store.batchError) return error(store.batchError);
    if (ids.length > 20 || new Set(ids).size < ids.length) return error("ValidationException");
    // With a page size, the first page is empty.
    if (store.pageSize && !NextToken) return [200, { SecretValues: [], Errors: [], NextToken: "0" }];
    const [start, size] = [Number(NextToken ?? 0), store.pageSize ?? 20];
    const page = ids.slice(start, start + size).map((id) => ({ id, ...secretValue(store, id) }));
    const SecretValues = page.flatMap(({ id: _, ...found }) => (found.error ? [] : found)).reverse();
    const Errors = page.flatMap((found) =>
      found.error ? { SecretId: found.id, ErrorCode: found.error, Message: CANARY } : [],
    );
    return [
      200,
      { SecretValues, Errors, NextToken: start + size < ids.length ? String(start + size) : undefined },
    ];
  },

  GetParameters({ Names, WithDecryption }, { secrets }) {
    if (Names.length > 10 || Names.some((name) => /\s/.test(name))) return error("ValidationException");
    const answer = { Parameters: [], InvalidParameters: [] };
    for (const id of [...Names].sort()) {
      const [, base, Selector] = /^(.*?)(:[\w.-]+)?$/.exec(id);
      const Name = Object.keys(secrets).find((each) => each === base || parameterArn(each) === base);
      const stored = Name === undefined ? undefined : secrets[Name];
      const value = stored?.versions
        ? stored.versions[Selector?.slice(1) ?? "latest"]
        : Selector
          ? undefined
          : stored;
      if (value === undefined) answer.InvalidParameters.push(id);
      else
        answer.Parameters.push({
          Name,
          ARN: parameterArn(Name),
          Selector,
          Value: WithDecryption ? value : "AQICAH==",
        });
    }
    return [200, answer];
  },
};

/** Secrets Manager and Parameter Store, as strict as the real ones; `quota` is calls a second by operation. */
export function fakeAws(secrets = {}) {
  const admitted = {};
  function overQuota(operation, { quota }) {
    if (!quota?.[operation]) return false;
    const now = performance.now();
    admitted[operation] ??= [];
    const recent = admitted[operation];
    while (recent[0] < now - 1000) recent.shift();
    return recent.length >= quota[operation] || !recent.push(now);
  }
  return httpStore(
    secrets,
    ({ method, headers }, body) => ({
      operation: headers["x-amz-target"]?.split(".")[1],
      input: JSON.parse(body || "{}"),
      region: /Credential=\w+\/\d+\/([\w-]+)/.exec(headers.authorization)?.[1],
      wellFormed: method === "POST" && headers["content-type"] === "application/x-amz-json-1.1",
    }),
    ({ operation, input, region, wellFormed }, fault, store) => {
      if (!wellFormed || !region || !OPERATIONS[operation]) return error("UnknownOperationException");
      if (overQuota(operation, store)) return error("ThrottlingException");
      return FAULTS[fault] ? error(FAULTS[fault]) : OPERATIONS[operation](input, { ...store, fault });
    },
  );
}
