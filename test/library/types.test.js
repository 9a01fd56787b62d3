import { homedir } from "node:os";
import { loadSync, toEnv } from "unifig";
import { describe, expect, test } from "vitest";
import { sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

const load = (settings, text, types) =>
  loadSync(`config: { providers: env }\nA: { ${settings} }`, "test", {
    cwd: "/app",
    processEnv: { A: text },
    types,
  });

const utc = (text) => new Date(text);

/** For each declaration: the texts that it takes with their values, and those that it refuses. */
const TABLE = {
  "type: string": [{ " a ": " a " }, []],
  "type: str, trim: true": [{ " a\n": "a" }, []],
  "type: int": [
    { " 42 ": 42, "-7": -7, "+08": 8, "-0": 0 },
    ["80x", "1,5", "1.0", "1e3", "0x10", "1_000", "9007199254740993", "٣"],
  ],
  "type: float": [
    { "1.50": 1.5, ".5": 0.5, "-2e3": -2000 },
    ["1,5", "NaN", "Infinity", "1e999", "1e-999", "9007199254740993", "1 000"],
  ],
  "type: port": [{ 1: 1, 65535: 65535 }, ["0", "65536", "-1", "+80", "80.0", "tcp://10.0.0.1:80"]],
  "type: bigint": [{ "9007199254740993": 9007199254740993n }, ["1n", "1.0", "0b1"]],
  "type: bool": [
    {
      TRUE: true,
      t: true,
      " Yes ": true,
      y: true,
      on: true,
      1: true,
      false: false,
      F: false,
      no: false,
      n: false,
      Off: false,
      0: false,
    },
    ["2", "truth", '"true"'],
  ],
  "choices: [a, 1, no]": [{ " a ": "a", 1: 1, no: "no" }, ["A", "1.0", "false"]],
  "type: integer, choices: [1, 2]": [{ "02": 2 }, ["3"]],
  "type: uri": [
    {
      "HTTPS://Example.com:443/a?b": "HTTPS://Example.com:443/a?b",
      "file:///tmp": "file:///tmp",
      "http://h:81/@scope/x": "http://h:81/@scope/x",
      "https://bücher.example/日本": "https://bücher.example/日本",
    },
    [
      "localhost:5432",
      "example.com",
      "http:/h",
      "http://",
      "http:///h",
      "http://a b",
      "http://h:99999",
      "http://h\\a",
      "pg://user:12#34@host/db",
    ],
  ],
  "type: host": [
    { localhost: "localhost", "my_db.internal.": "my_db.internal.", "10.0.0.1": "10.0.0.1", "::1": "::1" },
    ["h:80", "http://h", "256.0.0.1", "1.2.3", "010.0.0.1", "-a", "a..b"],
  ],
  "type: email": [
    { "a.b+c@example.co": "a.b+c@example.co" },
    ["a@b", "a b@c.de", "A <a@b.co>", "a@b.co,c@d.co", "a..b@c.de"],
  ],
  "type: uuid": [
    { "123E4567-e89b-12d3-a456-426614174000": "123E4567-e89b-12d3-a456-426614174000" },
    ["123e4567e89b12d3a456426614174000"],
  ],
  "type: dsn": [
    {},
    [
      "host:5432/db",
      "pg://u:100%@h/db",
      "pg://u:p#w@h/db",
      "pg://u:12/34@h/db",
      "pg://u:12?34@h/db",
      "pg://u:/Kx9=@h/db",
      "pg://u:12?a=b@h/db",
      "pg://u:p@ss/word@h/db",
    ],
  ],
  "type: path": [{ "a/../b": "/app/b", "/etc": "/etc", "~/x": `${homedir()}/x` }, ["~root/x", "C:\new"]],
  "type: date": [
    { "2014-3-26": utc("2014-03-26"), "2024/02/29": utc("2024-02-29"), "0050-01-01": utc("0050-01-01") },
    ["03/04/2026", "2026-02-30", "2026-13-01", "26-03-04", "2026-03-04T00:00Z"],
  ],
  "type: datetime": [
    {
      "2026-03-26T14:00:00.5+02:00": utc("2026-03-26T12:00:00.500Z"),
      "2026-03-26 14:00-0130": utc("2026-03-26T15:30Z"),
    },
    ["2026-03-26T14:00:00", "2026-03-26", "2026-02-30T00:00Z", "2026-03-26T24:00Z", "2026-03-26T14:00.5Z"],
  ],
  "type: time": [
    { "14:00": { hour: 14, minute: 0, second: 0 }, "9:05:30": { hour: 9, minute: 5, second: 30 } },
    ["24:00", "2pm", "14", "14:60"],
  ],
  "type: duration": [
    { "30s": 30_000, "1h30m": 5_400_000, "1.1s": 1100, "2 days": 172_800_000, "250ms": 250, 0: 0 },
    ["30", "1M", "30m1h", "1h30", "-1s", "1y"],
  ],
  "type: bytes": [
    { "10MB": 10_000_000, "512KiB": 524_288, "1.5 gb": 1.5e9, "2Mi": 2_097_152, 4096: 4096 },
    ["10M", "1.5", "1,5MB", "MB"],
  ],
  "type: array": [
    {
      "a, b ,c,": ["a", "b", "c"],
      '["a,b", 1.10]': ["a,b", "1.10"],
      "[]": [],
      "[::1]:80,[::2]:80": ["[::1]:80", "[::2]:80"],
    },
    ["[a, b]", '{"a":1}', "[null]"],
  ],
  "type: list, items: port, separator: ';', min: 1, max: 2": [
    { "80; 443": [80, 443] },
    ["80,443", "80;0", "[]", "1;2;3"],
  ],
  "type: list, choices: [a, b]": [{ "b,a": ["b", "a"] }, ["a,c"]],
  "type: list, items: json": [{ '[{"a":1}]': [{ a: 1 }] }, []],
  "type: map": [
    { "a=1&b=x%26y+z&c=YQ==": { a: "1", b: "x&y+z", c: "YQ==" }, '{"a": 1}': { a: "1" } },
    ["a", "a=1&a=2", "a=1,b=2", "[1]", "a=%"],
  ],
  "type: map, items: integer, separator: ','": [{ "a=1, b=2": { a: 1, b: 2 } }, ["a=x"]],
  "type: json": [
    { '{"a": [1.5, "9007199254740993"]}': { a: [1.5, "9007199254740993"] }, false: false },
    ["{a: 1}", "{} x", '{"id": 9007199254740993}', "[1e999]"],
  ],
  "type: yaml": [
    { "  a: [0.50, no, True]\n  b: '1'": { a: [0.5, "no", true], b: "1" } },
    ["a: [", "a: 1\n---\nb: 2", "id: 9007199254740993"],
  ],
  "type: integer, base64: true": [{ NDI: 42, "ND\nI=": 42 }, ["42!", "/w=="]],
  "pattern: '^sk_', min: 4, max: 5": [{ sk_1: "sk_1", "sk_🔑🔑": "sk_🔑🔑" }, ["pk_1", "sk_", "sk_123"]],
  "type: duration, min: 1s, max: 1m": [{ "60s": 60_000 }, ["999ms", "61s"]],
  "type: date, min: 2026-01-01": [{ "2026-1-1": utc("2026-01-01") }, ["2025-12-31"]],
  "type: time, max: '12:00'": [{ "9:00": { hour: 9, minute: 0, second: 0 } }, ["12:00:01"]],
};

describe.each(Object.entries(TABLE))("%s", (settings, [taken, refused]) => {
  test.each(Object.entries(taken))("takes %j", (text, value) => {
    expect(load(settings, text).a).toEqual(value);
  });

  test.each(refused)("refuses %j", (text) => {
    expect(() => load(settings, text)).toThrow(
      expect.objectContaining({
        problems: [expect.objectContaining({ code: "invalid_value", variable: "A" })],
      }),
    );
  });
});

test("a connection string is taken apart, and prints without its password", () => {
  const text = "Postgres://m%40e:p%2Fw@[::1]:443/my%20db?ssl=true&password=also";
  const { a } = load("type: dsn", text);
  expect({ ...a }).toEqual({
    scheme: "postgres",
    user: "m@e",
    password: "p/w",
    host: "::1",
    port: 443,
    path: "/my db",
    database: "my db",
    params: { ssl: "true", password: "also" },
  });
  expect(`${a}`).toEqual(text);
  expect(Object.isFrozen(a)).toBe(true);
  expect(load("type: dsn", "https://h:443").a.port).toBe(443);
  expect(JSON.stringify(a)).not.toMatch(/p\/w|also/);
});

test("a connection string keeps its path as typed, and may have an @ in its query", () => {
  expect(load("type: dsn", "sqlite:///../data/app.db").a.database).toBe("../data/app.db");
  expect(load("type: dsn", "pg://h:5432/db?user=me@server").a.params).toEqual({ user: "me@server" });
});

test("toEnv makes the paths in a list absolute", () => {
  expect(toEnv(load("type: list, items: path", "a, b"))).toEqual({ A: "/app/a,/app/b" });
});

test("collections in the manifest are checked like any other value, and frozen", async () => {
  const found = await values(
    "config:\nL: { type: list, value: [1.10, 'a,b'] }\nM: { type: map, items: boolean, value: { a: no } }\nJ: { value: { a: [{}] } }",
  );
  expect(found).toEqual({ L: ["1.10", "a,b"], M: { a: false }, J: { a: [{}] } });
  expect([found.L, found.M, found.J.a[0]].every(Object.isFrozen)).toBe(true);
  expect((await soleProblem("config:\nL: { type: list, items: port, default: [80, x] }")).message).toContain(
    "item 2: expected a whole number",
  );
});

test("toEnv gives the text that other programs expect", () => {
  const manifest =
    "config:\nB: { type: boolean, value: yes }\nL: { type: list, value: [a, b] }\nT: { type: duration, value: 1m }\nE: { base64: true, value: aGk= }\nO: { optional: true }";
  expect(toEnv(loadSync(manifest, "test", { cwd: "/nonexistent", processEnv: {} }))).toEqual({
    B: "true",
    L: "a,b",
    T: "1m",
    E: "aGk=",
  });
});

test("no type depends on the time zone or the locale", async () => {
  const box = sandbox(
    "config:\nD: { type: date, value: 2026-03-29 }\nT: { type: datetime, value: 2026-03-29T02:30+01:00 }\nN: { type: number, value: 1.500 }",
  );
  const { stdout } = await box.cli("export", { env: { TZ: "Pacific/Kiritimati", LC_ALL: "de_DE.UTF-8" } });
  expect(JSON.parse(stdout)).toEqual({
    D: "2026-03-29T00:00:00.000Z",
    T: "2026-03-29T01:30:00.000Z",
    N: 1.5,
  });
});

test.each([
  ["'4100'", "quotes"],
  ["tcp://10.0.0.7:4100", "Kubernetes"],
  ["4100 # web", "comment"],
  ["${WEB_4100}", "reference"],
  ["\u200b4100", "invisible"],
])("the refusal of %j describes it", async (PORT, words) => {
  const text = textOf(await soleProblem("config:\nPORT: { type: port }", { processEnv: { PORT } }));
  expect(text).toContain(words);
  expect(text).not.toContain("4100");
});

test("port 0 needs min: 0", async () => {
  expect(await values("config:\nA: { type: port, min: 0, value: 0 }")).toEqual({ A: 0 });
  expect((await soleProblem("config:\nA: { type: port, max: 9, value: 0 }")).code).toBe("invalid_value");
});

test("a map's entry splits at its first =", async () => {
  expect(await values("config:\nB: { type: map, separator: ;, value: 'dn=cn=a,dc=b;c=d' }")).toEqual({
    B: { dn: "cn=a,dc=b", c: "d" },
  });
});
