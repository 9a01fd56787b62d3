import { explain } from "unifig";
import { describe, expect, test } from "vitest";
import { memory, problems, sandbox, soleProblem, textOf, values } from "../support/sandbox.js";

describe("references", () => {
  test("expand in any order, with fallbacks, the environment's name and an escape", async () => {
    const manifest = `config:
A: \${B}:\${PORT}/\${unifig.env}
B: { default: "\${NONE:-\${ALSO:-host}}" }
C: $\${B} costs $5}
D: { type: list, value: ["\${B}", x] }
PORT: { type: port }
NONE: { optional: true }
ALSO: { optional: true }`;
    const found = await values(manifest, { env: "ci", processEnv: { PORT: " 80 " } });
    expect(found).toMatchObject({ A: "host:80/ci", C: "${B} costs $5}", D: ["host", "x"] });
  });

  test("are never expanded in what another provider gives", async () => {
    const files = {
      "unifig.yml": "config:\nPW:\nCOPY: ${PW}\nHOME_DIR: x",
      ".env": 'PW="up$town${HOME_DIR}"',
    };
    expect(await values(files)).toMatchObject({ PW: "up$town${HOME_DIR}", COPY: "up$town${HOME_DIR}" });
  });

  test("that expand to nothing move on", async () => {
    expect((await values('config:\nA: { value: "${B:-}", default: last }\nB: { optional: true }')).A).toBe(
      "last",
    );
  });

  test("in a cycle are one problem that names it in full", async () => {
    const found = await soleProblem("config:\nOUT: ${A}\nA: ${B}\nB: ${C}\nC: ${A}");
    expect(found).toMatchObject({
      code: "invalid_reference",
      message: expect.stringContaining("cycle: A -> B -> C -> A"),
    });
    expect((await soleProblem("config:\nA: x${A}")).message).toContain("A -> A");
  });

  test("make no cycle when a provider breaks it", async () => {
    expect(await values("config:\nA: ${B}\nB: ${A}", { processEnv: { B: "x" } })).toEqual({ A: "x", B: "x" });
  });

  test("may run through thousands of variables", async () => {
    const chain = Array.from({ length: 5000 }, (_, n) => `V${n}: \${V${n + 1}}`).join("\n");
    expect((await values(`config:\n${chain}\nV5000: end`)).V0).toBe("end");
  });

  test.each([
    ["A: ${PROT}\nPORT: 1", "Did you mean PORT?"],
    ["A: ${B\nB: 1", "${NAME}"],
    ["A: ${B}\nB: { optional: true }", "${B:-fallback}"],
  ])("that lead nowhere say what to do: %j", async (body, hint) => {
    expect(await soleProblem(`config:\n${body}`)).toMatchObject({
      code: "invalid_reference",
      variable: "A",
      hint: expect.stringContaining(hint),
    });
  });

  test("to a variable with a problem add none of their own", async () => {
    const found = await problems(
      "config:\nA: { type: url, value: '${B}${C}' }\nD: ${C}\nB: { type: port, value: x }\nC:",
    );
    expect(found.map(({ variable }) => variable)).toEqual(["B", "C"]);
  });

  test("carry secrecy along", async () => {
    const config = await sandbox(
      "config:\nA: x${B}\nB: y${API_KEY}\nAPI_KEY: k\nC: { value: '${B}', secret: false }",
    ).load();
    expect(explain(config).map(({ secret }) => secret)).toEqual([true, true, true, false]);
  });
});

describe("references in a provider's options", () => {
  const header =
    'config: { providers: [env, store, local], options: { store: { prefix: "${TENANT}/" } } }\nA:';

  test("come from providers that are not remote, even later in the chain", async () => {
    const store = memory({ "acme-x/A": "a" }, { remote: true });
    const config = await sandbox(`${header}\nTENANT: \${NAME}-x\nNAME: acme`).load({ providers: { store } });
    expect(config.a).toBe("a");
    expect(store.calls).toEqual([["acme-x/A"]]);
    expect(explain(config)[0].key).toBe("${TENANT}/A");
  });

  test("are one problem when only a remote provider could supply them", async () => {
    const store = memory({ TENANT: "x" }, { remote: true });
    const found = await soleProblem(`${header}\nB:\nTENANT: { optional: true }`, { providers: { store } });
    expect(found.code).toBe("invalid_reference");
    expect(found.provider).toBe("store");
    expect(store.calls).toEqual([]);
  });

  test("keep from the provider only what its options really wait for", async () => {
    const store = memory({ "acme/A": "a", "acme/NAME": "stored" }, { remote: true });
    const found = await values(`${header}\nTENANT: \${NAME}\nNAME: development`, {
      providers: { store },
      processEnv: { TENANT: "acme" },
    });
    expect(found.NAME).toBe("stored");
  });

  test("do not keep a variable from another store, and are a problem if that has it", async () => {
    const both = header.replace("[env, store", "[first, store");
    const providers = (held) => ({
      first: memory(held, { remote: true }),
      store: memory({ "x/A": "a" }, { remote: true }),
    });
    expect(await values(`${both}\nTENANT: x`, { providers: providers({ TENANT: "live", A: "a" }) })).toEqual({
      A: "a",
      TENANT: "live",
    });
    expect(
      await soleProblem(`${both}\nB:\nTENANT: x`, { providers: providers({ TENANT: "live" }) }),
    ).toMatchObject({ code: "invalid_reference", provider: "store" });
  });

  test("of two providers may wait for each other's variables", async () => {
    const manifest =
      'config: { providers: [one, two, local], options: { one: { prefix: "${P}" }, two: { prefix: "${Q}" } } }\nA:\nB:\nP: p\nQ: q';
    const providers = {
      one: memory({ pA: "a" }, { remote: true }),
      two: memory({ qB: "b" }, { remote: true }),
    };
    expect(await values(manifest, { providers })).toEqual({ A: "a", B: "b", P: "p", Q: "q" });
  });

  test("do not matter while nothing reaches the provider", async () => {
    const providers = { store: memory({}, { remote: true }) };
    expect(
      (await values(`${header}\nTENANT: { optional: true }`, { providers, processEnv: { A: "a" } })).A,
    ).toBe("a");
  });
});

describe("requiredIf", () => {
  const manifest = `config:
TLS: { type: boolean, optional: true }
MODE: { choices: [off, smtp, ses], default: off }
CERT: { requiredIf: TLS }
FROM: { requiredIf: { MODE: [smtp, ses] } }
BOTH: { requiredIf: { MODE: smtp, TLS: yes } }`;

  test.each([
    [{}, []],
    [{ TLS: "no" }, []],
    [{ TLS: "on" }, ["CERT"]],
    [{ MODE: "smtp" }, ["FROM"]],
    [{ MODE: "smtp", TLS: "1" }, ["CERT", "FROM", "BOTH"]],
    [{ TLS: "maybe" }, ["TLS"]],
  ])("with %j finds fault with %j", async (processEnv, names) => {
    expect((await problems(manifest, { processEnv })).map(({ variable }) => variable)).toEqual(names);
  });

  test("may go both ways", async () => {
    const pair = "config:\nUSER: { requiredIf: PW }\nPW: { requiredIf: USER }";
    expect(await problems(pair)).toEqual([]);
    expect((await soleProblem(pair, { processEnv: { USER: "u" } })).message).toContain(
      "PW is required because of USER",
    );
  });

  test("refuses a value that could never match", async () => {
    expect((await soleProblem(`${manifest}\nX: { requiredIf: { MODE: stmp } }`)).code).toBe(
      "invalid_manifest",
    );
  });

  test("gives way to optional in an environment", async () => {
    expect(
      await problems("config:\nON: true\nA: { requiredIf: ON, envs: { test: { optional: true } } }", {
        env: "test",
      }),
    ).toEqual([]);
  });
});

describe("a reference in a URL", () => {
  const check = (value, PASSWORD) =>
    sandbox(`config:\nPASSWORD:\nDB: { type: dsn, value: '${value}' }`).check({ processEnv: { PASSWORD } });

  test.each(["a%41", "a/b#c?d@e:f é'"])("is percent-encoded with |url: %s", async (password) => {
    const { config, warnings } = await check("pg://u:${PASSWORD|url}@h/db", password);
    expect(config.db.password).toEqual(password);
    expect(warnings).toEqual([]);
  });

  test.each([
    ["pg://u:${PASSWORD}@h/db", "a%41", 1],
    ["pg://h/db?password=${PASSWORD}", "a&b", 1],
    ["pg://u:${PASSWORD}@h/db", "a$b!-_", 0],
    ["pg://h/${PASSWORD}", "a/b", 0],
  ])("%s with %s gives %i warnings", async (value, password, count) => {
    expect((await check(value, password)).warnings.map(textOf)).toEqual(
      new Array(count).fill(expect.stringContaining("${PASSWORD|url}")),
    );
  });
});

test("a variable that waits twice for another, in a cycle of options, still asks every provider", async () => {
  const store = (answers) => ({ read: (requests) => requests.map(({ key }) => answers[key]) });
  const providers = { first: store({}), second: store({ eu_A: { value: "stored" } }), third: store({}) };
  const manifest = `config:
  providers: [first, second, third]
  options: { first: { prefix: "\${B}_" }, second: { prefix: "\${B}_" }, third: { prefix: "\${A}_" } }
A: { default: fallback }
B: { default: eu }`;
  expect(await values(manifest, { providers })).toEqual({ A: "stored", B: "eu" });
});

test("a URL that a reference spoils has a warning that says why it is refused", async () => {
  const manifest = 'config:\nPW:\nURL: { type: url, value: "http://u:${PW}@h/" }';
  const report = await sandbox({ "unifig.yml": manifest }).check({ processEnv: { PW: "a/b" } });
  expect(report.problems.map(({ code }) => code)).toEqual(["invalid_value"]);
  expect(report.warnings.map(textOf)).toEqual([expect.stringContaining("${PW|url}")]);
});
