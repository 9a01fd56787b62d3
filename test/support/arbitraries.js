import fc from "fast-check";

/** Fixed, so that a failure can be repeated; FUZZ=50 runs that many times as many cases from a fresh seed. */
export const runs = (numRuns) =>
  process.env.FUZZ ? { numRuns: numRuns * Number(process.env.FUZZ) } : { numRuns, seed: 20261219 };

/** Text made of the pieces that trip parsers, shells and terminals. */
export const awkward = (...more) =>
  fc
    .array(
      fc.constantFrom(
        ..."'\"`$#\\ \n\r\t=:,{}[]%&*!-aZ09é日",
        "\\n",
        "🔑",
        "${",
        "\u2028",
        "\u0085",
        "\x1b",
        ...more,
      ),
      { maxLength: 12 },
    )
    .map((pieces) => pieces.join(""));

const word = fc.stringMatching(/^[a-z]{1,8}$/);
const day = fc.date({ min: new Date("1900-01-01"), max: new Date("2200-01-01"), noInvalidDate: true });
const document = fc.json({ maxDepth: 2 }).filter((text) => !/\d{16}|\$\{/.test(text));
const filled = awkward().filter((text) => text.trim() !== "" && !text.includes("${"));

/** Valid text for every built-in type. */
export const VALID = {
  string: filled,
  integer: fc.maxSafeInteger().map((n) => ` ${n}`),
  number: fc.double({ min: -1e15, max: 1e15, noNaN: true }).map(String),
  port: fc.integer({ min: 1, max: 65535 }).map((n) => `0${n}`),
  binary: fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes).toString("base64url")),
  bigint: fc.bigInt().map(String),
  boolean: fc.constantFrom("Yes", "f", "0", "on"),
  enum: fc.constantFrom("a", "1"),
  url: fc.webUrl().filter((text) => !text.includes("${")),
  host: fc.oneof(fc.domain(), fc.ipV4(), fc.ipV6()),
  email: fc.tuple(word, fc.domain()).map((parts) => parts.join("@")),
  uuid: fc.uuid(),
  dsn: fc
    .tuple(word, filled)
    .map(([user, password]) => `pg://${user}:${encodeURIComponent(password)}@h:1/db?a=b`),
  path: fc.tuple(fc.constantFrom("", "~/", "../", "/"), word).map((parts) => parts.join("")),
  date: day.map((date) => date.toISOString().slice(0, 10)),
  datetime: day.map((date) => date.toISOString().replace("Z", "+05:30")),
  time: day.map((date) => date.toISOString().slice(11, 19)),
  duration: fc.tuple(fc.nat(99), fc.nat(99)).map(([hours, seconds]) => `${hours}h${seconds}.5s`),
  bytes: fc.tuple(fc.nat(999), fc.constantFrom("", "KB", " MiB")).map((parts) => parts.join("")),
  list: fc
    .array(
      awkward().filter((text) => !text.includes("${")),
      { maxLength: 3 },
    )
    .map((items) => JSON.stringify(items)),
  map: fc.dictionary(word, filled, { maxKeys: 3 }).map((pairs) => JSON.stringify(pairs)),
  json: document,
  yaml: fc.tuple(word, fc.nat()).map(([key, n]) => `  ${key}: [${n}]\n  _: x\n`),
};

/** A declaration of some type, and text that it takes. */
export const typedText = fc.constantFrom(...Object.keys(VALID)).chain((type) =>
  fc.record({
    declared: fc.constant({ type, ...(type === "enum" && { choices: ["a", 1] }) }),
    text: VALID[type],
  }),
);
