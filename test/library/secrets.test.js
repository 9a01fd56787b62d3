import { Writable } from "node:stream";
import { inspect } from "node:util";
import pino from "pino";
import { explain, loadSync, redactor, toObject } from "unifig";
import { describe, expect, test } from "vitest";
import winston from "winston";
import { EMBEDDED } from "../support/embedded.js";
import { memory, sandbox } from "../support/sandbox.js";

const load = (body, processEnv, header = "") =>
  loadSync(`config: { providers: [env, local], ${header} }\n${body}`, "test", { processEnv, onWarning() {} });

describe("a name", () => {
  const isSecret = (name) => explain(load(`${name}: x`))[0].secret;

  test.each(
    "DB_PWD DB_PASSWD API_KEYS PGPASSWORD APIKEY STRIPE_SECRETKEY AUTHTOKEN CLIENTSECRET DBPASS dbPwd SSH_PASSPHRASE ACCESS_TOKENS GCP_CREDS HASH_SALT DB_PW DB_PWD_PROD BASIC_AUTH GITHUB_PAT".split(
      " ",
    ),
  )("%s is a secret's", (name) => expect(isSecret(name)).toBe(true));

  test.each(
    "MAX_TOKENS MAX_OUTPUT_TOKENS TOKENS_PER_MINUTE PWD OLDPWD NEXT_PRIVATE_SMTP_PORT SALT_ROUNDS MONKEY VALKEY_HOST KEYCLOAK_URL BYPASS_CACHE PASSPORT_URL TOKENIZER PATH AUTH_URL SECRETS_DIR PASSWORDLESS".split(
      " ",
    ),
  )("%s is not", (name) => expect(isSecret(name)).toBe(false));

  test("in a newer spelling keeps its inferred type, and is not asked of a secretsOnly store without a word", async () => {
    const store = memory({}, { remote: true });
    const { config, warnings } = await sandbox(
      "config: { providers: [store, local], options: { store: { secretsOnly: true } } }\nDB_PWD: 1234",
    ).check({ providers: { store } });
    expect(config.dbPwd).toBe(1234);
    expect(store.calls).toEqual([]);
    expect(warnings[0].hint).toContain("secret: true");
  });
});

describe("under a plain name", () => {
  test.each(EMBEDDED)("%s is masked, and redacted", (form) => {
    const config = load("A:", { A: form.replace("@@", "Zq7xKw9vJ") });
    expect(
      inspect([config, explain(config)], { depth: null }) + inspect(config, { customInspect: false }),
    ).not.toContain("Zq7x");
    expect(redactor(config)("denied: Zq7xKw9vJ.")).toBe("denied: ********.");
  });

  test.each([
    "postgres://clerk@db/shop?sslmode=require",
    "ssh://git@example.com/a.git",
    "https://h/?page=2&sort_key=name",
    "Server=db;allowPublicKeyRetrieval=true;SharedAccessKeyName=root",
    '{"key": "name", "maxTokens": 4096}',
    "-----BEGIN CERTIFICATE-----\nQUJD\n-----END CERTIFICATE-----",
  ])("%s is shown", (A) => expect(explain(load("A:", { A }))[0].value).toBe(A));

  test.each([
    ["json", '{"db": {"password": "Zq7x"}, "host": "h"}', { db: { password: "********" }, host: "h" }],
    ["map", "host=h&api_key=Zq7x", { host: "h", api_key: "********" }],
    ["yaml", "host: h\ntokens: [Zq7x]", { host: "h", tokens: ["********"] }],
  ])("only the secret field of a %s is masked", (type, A, shown) => {
    expect(explain(load(`A: { type: ${type} }`, { A }))[0].value).toEqual(shown);
  });
});

function collector() {
  const lines = [];
  const stream = new Writable({
    write(chunk, _, done) {
      lines.push(String(chunk));
      done();
    },
  });
  return { lines, stream };
}

const BODY = "PORT: 80\nAPI_KEY:\nDB: { vars: { URL: { type: dsn }, HOST: h } }";
const ENV = { API_KEY: 'Zq7x"Kw9/vJ', DB_URL: "pg://u:Zq7x%40Kw9vJ@h/db" };

test("conceal keeps secrets out of copies, and still lets them be read", () => {
  const config = load(BODY, ENV, "conceal: true");
  const { lines, stream } = collector();
  const log = pino({ redact: ["config.port"] }, stream);
  log.info(config);
  log.child(config).info({ config }, "m");
  winston.createLogger({ transports: new winston.transports.Stream({ stream }) }).info("m", config);
  expect(lines).toHaveLength(3);
  expect(lines.join()).not.toContain("Zq7x");
  expect({ ...config.db }).toEqual({ host: "h" });
  expect(structuredClone(config)).toEqual({ port: 80, db: { host: "h" } });
  expect(config.apiKey).toBe(ENV.API_KEY);
  expect(config.get("API_KEY")).toBe(ENV.API_KEY);
  expect(toObject(config).API_KEY).toBe(ENV.API_KEY);
  expect(`${config.db.url}`).toBe(ENV.DB_URL);
  expect({ ...load(BODY, ENV) }.apiKey).toBe(ENV.API_KEY);
});

describe("secrets", () => {
  test.each([
    ["API_KEY: x", true],
    ["KEY_ID: x", true],
    ["db-pass: x", true],
    ["stripeSecret: x", true],
    ["TOKEN2: x", true],
    ["A: { value: x, secret: true }", true],
    ["A: { providers: store }", true],
    ["A: { providers: files, keys: { files: unifig.yml } }", true],
    ["MONKEY: x", false],
    ["PASSPORT_KEYBOARD: x", false],
    ["PUBLIC_KEY: { value: x, secret: false }", false],
    ["A: { providers: store, secret: false }", false],
  ])("%s: %s", async (line, secret) => {
    const providers = { store: memory({ A: "x" }, { remote: true }) };
    const [found] = explain(
      await sandbox(`config: { options: { files: { dir: . } } }\n${line}`).load({ providers }),
    );
    expect(found.secret).toEqual(secret);
    expect(found.value).toEqual(secret ? "********" : "x");
  });
});
