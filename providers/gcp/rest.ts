import type { GoogleAuth } from "google-auth-library";
import { googleAuthSdk } from "#sdks";
import { fault } from "../../src/problems/fault.js";
import { propertiesOf } from "../../src/records.js";
import { tryJson } from "../../src/text/json.js";
import { cut, ownFailure, statusFailure } from "../shared/failures.js";
import { type HttpReply, httpClient } from "../shared/http.js";
import { noCredentials, tokenFailure } from "./errors.js";
import type { Endpoint, Transport } from "./transport.js";

async function signIn(universeDomain: string, projectId: string | undefined): Promise<GoogleAuth> {
  const { GoogleAuth } = await googleAuthSdk();
  const auth = new GoogleAuth({ projectId, clientOptions: { universeDomain } });
  // As the gRPC client does: a service account's key then signs its own token, which saves a round trip.
  Object.assign(auth, {
    useJWTAccessWithScope: true,
    defaultScopes: ["https://www.googleapis.com/auth/cloud-platform"],
  });
  await auth.getClient().catch(() => Promise.reject(noCredentials()));
  return auth;
}

/** The body of a reply; throws what the gRPC client would for any status but 200. */
function bodyOf({ status, body, header }: HttpReply): Readonly<Record<string, unknown>> {
  const json = tryJson(body);
  if (status === 200 && json) return propertiesOf(json);
  if (status === 200) throw cut("sent an answer that is not JSON");
  const { error } = propertiesOf(json);
  // A 404 without the API's error is some other server's, and says nothing about the secret.
  if (!error) throw statusFailure(status, header("retry-after"));
  throw {
    code: propertiesOf(error).status === "INVALID_ARGUMENT" ? 3 : status,
    retryAfter: header("retry-after"),
  };
}

/** A transport that needs only google-auth-library, and makes one request for each call. */
export async function restTransport({
  url,
  universeDomain,
  anonymous,
  projectId,
}: Endpoint): Promise<Transport> {
  const auth = anonymous ? undefined : await signIn(universeDomain, projectId);
  const http = httpClient(url);
  let signing: Promise<Record<string, string>> | undefined;

  async function authorization(): Promise<Record<string, string>> {
    if (!auth) return {};
    const client = await auth.getClient();
    if (client.universeDomain !== universeDomain)
      throw fault(
        "provider_denied",
        "has credentials of another universe",
        "Set GOOGLE_CLOUD_UNIVERSE_DOMAIN to theirs",
      );
    const headers = await client
      .getRequestHeaders(url.origin)
      .catch((error) => Promise.reject(tokenFailure(error)));
    // Version 9 returns a plain object.
    return Symbol.iterator in headers ? Object.fromEntries(headers) : headers;
  }

  async function request(
    path: string,
    signal: AbortSignal,
    body?: object,
  ): Promise<Readonly<Record<string, unknown>>> {
    signing ??= authorization().finally(() => (signing = undefined));
    const headers = { ...(await signing), ...(body && { "content-type": "application/json" }) };
    signal.throwIfAborted();
    const sent = http.send(new URL(`/v1/${path}`, url), {
      method: body ? "POST" : "GET",
      headers,
      body: body && JSON.stringify(body),
      signal,
    });
    return bodyOf(await sent.catch((error) => Promise.reject(ownFailure(error))));
  }

  return {
    project: async () => auth?.getProjectId(),
    async access(version, signal) {
      const { name, payload } = await request(`${version}:access`, signal);
      const { data = "", dataCrc32c } = propertiesOf(payload);
      return { name, payload: payload ? { data: String(data), dataCrc32c } : undefined };
    },
    addVersion: (secret, data, sum, signal) =>
      request(`${secret}:addVersion`, signal, {
        payload: { data: Buffer.from(data).toString("base64"), dataCrc32c: String(sum) },
      }),
    create: (parent, secretId, secret, signal) =>
      request(`${parent}/secrets?secretId=${secretId}`, signal, secret),
    disable: (version, signal) => request(`${version}:disable`, signal, {}),
    close: http.close,
  };
}
