import { Writable } from "node:stream";
import { inspect } from "node:util";
import fc from "fast-check";
import pino from "pino";
import { explain, loadSync, redactor, toObject, watchFile } from "unifig";
import { describe, expect, test } from "vitest";
import winston from "winston";
import { awkward, runs } from "../support/arbitraries.js";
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
    expect([config.dbPwd, store.calls, warnings[0].hint]).toEqual([
      1234,
      [],
      expect.stringContaining("secret: true"),
    ]);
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
  expect([lines.length, lines.join().includes("Zq7x")]).toEqual([3, false]);
  expect([{ ...config.db }, structuredClone(config)]).toEqual([
    { host: "h" },
    { port: 80, db: { host: "h" } },
  ]);
  expect([config.apiKey, config.get("API_KEY"), toObject(config).API_KEY, `${config.db.url}`]).toEqual([
    ...new Array(3).fill(ENV.API_KEY),
    ENV.DB_URL,
  ]);
  expect({ ...load(BODY, ENV) }.apiKey).toBe(ENV.API_KEY);
});

describe("redactor", () => {
  test("works in pino and winston", () => {
    const config = load(BODY, ENV);
    const redact = redactor(config);
    const { lines, stream } = collector();
    const error = new Error(`password ${config.db.url.password} refused for ${config.db.url}`);
    pino({ hooks: { streamWrite: redact } }, stream).error({
      ...config,
      err: error,
      header: btoa(`u:${config.apiKey}`),
    });
    const message = Symbol.for("message");
    const masked = winston.format((info) => Object.assign(info, { [message]: redact(info[message]) }));
    winston
      .createLogger({
        format: winston.format.combine(winston.format.json(), masked()),
        transports: new winston.transports.Stream({ stream }),
      })
      .info(error.message, { ...config });
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      {
        port: 80,
        apiKey: "********",
        err: { message: "password ******** refused for pg://u:********@h/db" },
        header: expect.stringContaining("****"),
      },
      { port: 80, apiKey: "********" },
    ]);
    expect(lines.join()).not.toContain("Zq7x");
  });

  test("masks inner parts, and leaves trivial values alone", () => {
    const processEnv = {
      A_KEY: '{"user": "admin", "n": 91827364, "deep": {"pw": "inner-one"}}',
      B_KEY: "item-one,item-two",
      C_KEY: "true",
      D_KEY: "1",
    };
    const redact = redactor(load("A_KEY: { type: json }\nB_KEY: { type: list }\nC_KEY:\nD_KEY:", processEnv));
    expect(redact("admin inner-one item-two true 1")).toBe("admin ******** ******** true 1");
    expect(JSON.parse(redact(`{"n":91827364,"all":${processEnv.A_KEY}}`))).toMatchObject({ n: "********" });
  });

  test("hides any secret in any of its encodings, and keeps a JSON line valid", () => {
    const encodings = [
      (text) => text,
      JSON.stringify,
      encodeURIComponent,
      (text) => String(new URLSearchParams({ v: text })),
      ...["", "a", "ab"].map((lead) => (text) => Buffer.from(`${lead}${text}!`).toString("base64")),
      (text) => Buffer.from(text).toString("base64url"),
    ];
    fc.assert(
      fc.property(
        awkward(),
        awkward(),
        awkward(),
        fc.constantFrom(...encodings),
        (head, tail, around, encode) => {
          const A_KEY = `n${head}Zq7xKw9vJ${tail}z`;
          const redact = redactor(load("A_KEY:", { A_KEY }));
          const line = JSON.stringify({
            message: around + encode(A_KEY) + around,
            cut: `\n${A_KEY.slice(1)}`,
          });
          const { message } = JSON.parse(redact(`${line}\n`));
          for (const text of [message, redact(encode(A_KEY))])
            expect([text.includes("********"), text.includes("Zq7x")]).toEqual([true, false]);
        },
      ),
      runs(500),
    );
  });

  test("follows a watcher, and still masks the value before", async () => {
    const box = sandbox({ "unifig.yml": "config:\nAPI_KEY:", ".env": "API_KEY=first-1" });
    const watcher = await watchFile(box.path(), "test", box.options());
    const redact = redactor(watcher);
    for (const value of ["second-2", "third-3"]) {
      box.write({ ".env": `API_KEY=${value}` });
      await watcher.refresh();
    }
    watcher.close();
    expect(redact("second-2 third-3 fourth-4")).toBe("******** ******** fourth-4");
  });
});
