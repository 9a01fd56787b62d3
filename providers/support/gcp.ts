import { fault, propertiesOf } from "../../src/provider.js";
import { busy, cut, type Failure, unreachable } from "./remote.js";

/** Each status by its gRPC code and, where 6.x gives that instead over REST, its HTTP code. */
const STATUSES = {
  absent: [5, 404],
  disabled: [9, 400],
  denied: [7, 403],
  unauthenticated: [16, 401],
  throttled: [8, 429],
  invalid: [3],
  unavailable: [2, 4, 10, 13, 14, 500, 502, 503, 504],
};

const LOGIN =
  "Attach a service account, set GOOGLE_APPLICATION_CREDENTIALS, or run gcloud auth application-default login";
const GRANT =
  "Grant roles/secretmanager.secretAccessor (see unifig policy) and check that the API is enabled. A missing secret outside the grant is denied too: use secretsOnly or the variable's own providers";
const NO_ROUTE =
  /ECONNREFUSED|ENOTFOUND|E(?:HOST|NET)UNREACH|Name resolution failed|No connection established/;

/** Whether a call failed with this status. */
export function hasStatus(error: unknown, status: keyof typeof STATUSES): boolean {
  return STATUSES[status].includes(Number(propertiesOf(error).code));
}

/** The default credential chain came up empty. */
export const noCredentials = (): Failure => fault("provider_denied", "found no credentials", LOGIN);

/** What an error of the GCP client means. */
export function gcpFailure(error: unknown): Failure {
  const message = String(propertiesOf(error).message);
  if (hasStatus(error, "denied")) return fault("provider_denied", "denied access", GRANT);
  if (hasStatus(error, "unauthenticated") || message.includes("Getting metadata from plugin")) {
    return fault("provider_denied", "rejected the credentials", LOGIN);
  }
  if (hasStatus(error, "disabled")) {
    const hint = "Enable it, add a new version, or pin one with version";
    return fault("provider_failed", "cannot give a version that is disabled or destroyed", hint);
  }
  if (hasStatus(error, "invalid")) {
    return fault("provider_failed", "refused the request", "Check the project, the location and the keys");
  }
  if (hasStatus(error, "throttled")) return busy("throttling");
  // gRPC reports the network's faults as "unavailable" too.
  const cause = NO_ROUTE.exec(message)?.[0];
  if (cause) return unreachable(cause);
  if (/Connection dropped|RST_STREAM|ECONNRESET|parsing error/.test(message)) return cut();
  return hasStatus(error, "unavailable") ? busy("unavailable") : cut();
}

/** A secret's resource name; a key with a slash is one already. */
export function secretName(key: string, project: unknown, location: unknown): string {
  return key.includes("/")
    ? key
    : `projects/${project}${location ? `/locations/${location}` : ""}/secrets/${key}`;
}
