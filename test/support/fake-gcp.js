import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { fromJSON } from "@grpc/proto-loader";
import { CANARY, storeState } from "./http-store.js";

const require = createRequire(import.meta.url);
const protos = require(
  join(dirname(require.resolve("@google-cloud/secret-manager")), "../protos/protos.json"),
);
const { service } = grpc.loadPackageDefinition(fromJSON(protos, { longs: String })).google.cloud.secretmanager
  .v1.SecretManagerService;

const STATUS = { denied: 7, throttled: 8, disabled: 9, "5xx": 14, expired: 16 };

// By table, where the provider goes bit by bit; a test holds both to the published check value.
const TABLE = Array.from({ length: 256 }, (_, byte) =>
  [..."12345678"].reduce((sum) => (sum >>> 1) ^ (sum & 1 ? 0x82f63b78 : 0), byte),
);
const checksum = (bytes) => ~bytes.reduce((sum, byte) => TABLE[(sum ^ byte) & 255] ^ (sum >>> 8), ~0) >>> 0;

/** Secret Manager over gRPC. A secret is text, bytes, `{ data, sum }` or `{ versions }`, by id or by full name. */
export async function fakeGcp(secrets = {}, port = 0) {
  const store = storeState(secrets);
  const server = new grpc.Server();
  server.addService(service, {
    async accessSecretVersion(call, done) {
      const { name } = call.request;
      const fault = await store.enter({ name, peer: call.getPeer() });
      const fail = (code) => done({ code, details: `About ${CANARY}` });
      if (fault === "silent") return;
      if (fault === "stalled") return call.sendMetadata(new grpc.Metadata());
      if (fault === "cut") return server.forceShutdown();
      if (STATUS[fault]) return fail(STATUS[fault]);
      const [, full, id, version] =
        /^(projects\/[\w-]+(?:\/locations\/[\w-]+)?\/secrets\/([\w-]{1,255}))\/versions\/(.+)$/.exec(name) ??
        [];
      if (!id) return fail(3);
      const secret = new Map(Object.entries(secrets)).get(Object.hasOwn(secrets, full) ? full : id);
      const value = secret?.versions ? secret.versions[version] : version === "latest" ? secret : undefined;
      if (value === undefined) return fail(5);
      const data = Buffer.from(fault === "garbage" ? CANARY : (value.data ?? value));
      const sum = fault === "garbage" ? 1 : value.data ? value.sum : checksum(data);
      done(null, { name, payload: { data, ...(sum !== undefined && { dataCrc32c: sum }) } });
    },
  });
  store.port = await promisify(server.bindAsync.bind(server))(
    `127.0.0.1:${port}`,
    grpc.ServerCredentials.createInsecure(),
  );
  store.url = `127.0.0.1:${store.port}`;
  store.close = () => server.forceShutdown();
  return store;
}
