import { escape as queryEscape } from "node:querystring";
import { Writable } from "node:stream";
import { inspect } from "node:util";
import fc from "fast-check";
import pino from "pino";
import { loadSync, redactor, watchFile } from "unifig";
import { expect, test } from "vitest";
import winston from "winston";
import { awkward, runs } from "../support/arbitraries.js";
import { sandbox } from "../support/sandbox.js";

const load = (body, processEnv, header = "") =>
  loadSync(`config: { providers: [env, local], ${header} }\n${body}`, "test", { processEnv, onWarning() {} });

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
    encodeURI,
    queryEscape,
    inspect,
    (text) => inspect({ inner: { text: `${"-".repeat(80)}${text}` } }),
    (text) => JSON.stringify(inspect(text)),
    (text) => encodeURIComponent(encodeURIComponent(text)),
    (text) =>
      encodeURIComponent(text)
        .replaceAll("%2F", "/")
        .replace(/%../g, (code) => code.toLowerCase()),
    (text) => text.replaceAll("'", "''"),
    (text) => text.replaceAll("'", `'"'"'`),
    (text) => text.replace(/[^\w.-]/gu, "\\$&"),
    (text) => text.replace(/[^\w.-]/gu, (sign) => `&#${sign.codePointAt(0)};`),
    (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll('"', "&quot;"),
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
        for (const text of [message, redact(encode(A_KEY))]) {
          expect(text).toContain("********");
          expect(text).not.toContain("Zq7x");
        }
      },
    ),
    runs(500),
  );
});

test.each([
  ["correct horse's battery", "the horse is correct, the battery is not"],
  ["password!", 'a "password" &quot;password&quot; password%20 password\\n'],
  ["pg://app:Zq7$kLm9@db7.c9akciq32xyz.example.com/orders", "orders at db7.c9akciq32xyz.example.com"],
])("the secret %j leaves %j alone", (A_KEY, text) => {
  expect(redactor(load("A_KEY:", { A_KEY }))(text)).toBe(text);
});

test.each(["a$b'c&d<1", "\u043f\u0430\u0440\u043e\u043b\u044c \u043c\u043e\u0439", "Zq7x/k+".repeat(190)])(
  "a secret with few plain characters, or a long one, is found in a form (%#)",
  (A_KEY) => {
    const form = `${new URLSearchParams({ a: A_KEY, b: A_KEY })}`;
    expect(redactor(load("A_KEY:", { A_KEY }))(form)).toBe("a=********&b=********");
  },
);

test.each([
  ["HTML, twice", "Zq9'Wv7<k", "Zq9&amp;#x27;Wv7&amp;lt;k"],
  ["HTML in Go's JSON", "Zq9'Wv7<k", "Zq9\\u0026#39;Wv7\\u0026lt;k"],
  ["a format string", "Zq9%Wv7%k", "Zq9%%Wv7%%k"],
  ["ODBC", "Zq9}Wv7;k", "Zq9}}Wv7;k"],
  ["JSON in a URL", "Zq9\u00e9Wv7\u{1f600}k", "Zq9%5Cu00e9Wv7%5Cud83d%5Cude00k"],
  ["JavaScript's escape", "Zq9\u00e9Wv7\u20ack", "Zq9%E9Wv7%u20ACk"],
  ["base64 in a URL", "Zq>Wv?k", "WnE%2BV3Y%2Faw%3D%3D"],
  ["the lines of base64", "Zq9Wv7".repeat(15), btoa("Zq9Wv7".repeat(15)).replace(/.{76}/, "$&\n")],
  ["the lines of openssl", "Zq9Wv7".repeat(15), btoa("Zq9Wv7".repeat(15)).replace(/.{64}/, "$&\n")],
])("masks a secret in %s", (_, A_KEY, text) => {
  expect(redactor(load("A_KEY:", { A_KEY }))(text)).toBe(text.replace(/.+/g, "********"));
});

test("masks Unifig's own secrets", () => {
  const config = load(
    "A: a",
    { UNIFIG_AGE_KEY: "AGE-SECRET-KEY-1NOTREAL7" },
    "options: { vault: { token: hvs.Zq7x1 } }",
  );
  expect(redactor(config)("AGE-SECRET-KEY-1NOTREAL7 hvs.Zq7x1")).toBe("******** ********");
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
