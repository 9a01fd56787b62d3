import { inspect } from "node:util";
import fc from "fast-check";
import { defineConfig, explain, load, loadSync, toEnv, toObject, UnifigError } from "unifig";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { awkward, runs, typedText, VALID } from "../support/arbitraries.js";
import { sandbox } from "../support/sandbox.js";

const NAMES = ["A", "B", "API_KEY", "N_X"];
const name = fc.constantFrom(...NAMES);
const sometimes = (shape) => fc.record(shape, { requiredKeys: [] });
const rarely = (arbitrary) =>
  fc.option(arbitrary, { freq: 2, nil: undefined }).chain((value) => fc.constantFrom(undefined, value));

const declaration = fc.option(typedText, { freq: 3 }).chain((typed) => {
  const loose = fc.oneof(
    fc.nat(),
    fc.boolean(),
    awkward(),
    name.map((other) => `\${${other}:-x}`),
    fc.constant(["a", 1]),
  );
  const value = typed ? fc.constant(typed.text) : loose;
  const settings = {
    value,
    default: value,
    optional: fc.boolean(),
    requiredIf: rarely(name),
    secret: rarely(fc.boolean()),
  };
  const rest = {
    only: rarely(fc.constant("live")),
    description: awkward("*/"),
    envs: sometimes({ live: sometimes(settings) }),
  };
  return fc.record({
    written: sometimes({ ...settings, ...rest }).map((each) => ({ ...typed?.declared, ...each })),
    text: value.map(String),
  });
});

const scenario = fc
  .tuple(fc.tuple(...NAMES.map(() => declaration)), fc.subarray(NAMES), fc.constantFrom("test", "live"))
  .map(([all, set, env]) => {
    const [A, B, API_KEY, X] = all.map(({ written }) => written);
    const manifest = JSON.parse(JSON.stringify({ config: {}, A, B, API_KEY, N: { vars: { X } } }));
    return {
      manifest,
      env,
      processEnv: Object.fromEntries(set.map((each) => [each, all[NAMES.indexOf(each)].text])),
    };
  });

/** What a load gave, less the positions that a manifest in code does not have. */
async function outcome(loading) {
  try {
    const config = await loading();
    return {
      values: toObject(config),
      text: toEnv(config),
      sources: explain(config).map(({ provider, secret, type }) => [provider, secret, type]),
    };
  } catch (error) {
    if (!(error instanceof UnifigError)) throw error;
    return { problems: new Set(error.problems.map(({ code, variable }) => `${code} ${variable}`)) };
  }
}

const yamlOf = (manifest) =>
  stringify(manifest, { defaultStringType: "QUOTE_DOUBLE", doubleQuotedAsJSON: true });

test("the async, sync and defineConfig paths agree on any manifest", async () => {
  const { options } = sandbox();
  const seen = new Set();
  const agree = async ({ manifest, env, processEnv }) => {
    const first = await outcome(() => load(yamlOf(manifest), env, options({ processEnv })));
    expect(await outcome(() => loadSync(yamlOf(manifest), env, options({ processEnv })))).toEqual(first);
    expect(await outcome(() => defineConfig(manifest).load(env, options({ processEnv })))).toEqual(first);
    seen.add("values" in first);
  };
  await fc.assert(fc.asyncProperty(scenario, agree), runs(400));
  expect(seen.size).toBe(2);
});

test("and so does the generated module", async () => {
  const box = sandbox().link();
  let count = 0;
  const agree = async ({ manifest, env, processEnv }) => {
    const first = await outcome(() => box.write(yamlOf(manifest)).load({ env, processEnv }));
    const out = `${count++}.mjs`;
    const { status } = await box.cli(`generate --out ${out}`);
    if (status !== 0) return void expect(first).toHaveProperty("problems");
    const generated = await import(box.path(out));
    expect(await outcome(() => generated.load(env, box.options({ processEnv })))).toEqual(first);
  };
  await fc.assert(fc.asyncProperty(scenario, agree), runs(60));
});

test("toEnv's text reads back through env as equal values, for every type", () => {
  const types = new Set();
  const roundTrip = ({ declared, text }, encoded, separator) => {
    const base64 = encoded && declared.type !== "binary";
    const settings = { ...declared, base64, ...(declared.type === "list" && { separator }) };
    const read = (processEnv, cwd) =>
      defineConfig({ config: { providers: "env" }, A: settings }).loadSync("test", { processEnv, cwd });
    const first = read({ A: base64 ? Buffer.from(text).toString("base64") : text }, "/one");
    expect(read(toEnv(first), base64 ? "/one" : "/two").a).toEqual(first.a);
    types.add(declared.type);
  };
  fc.assert(fc.property(typedText, fc.boolean(), fc.constantFrom(",", " ", "::"), roundTrip), runs(1500));
  expect(types.size).toBe(Object.keys(VALID).length);
});

/** Loads, and lets nothing through but a config that prints or a UnifigError that a terminal can show. */
function survives(manifest, options) {
  try {
    const config =
      typeof manifest === "string"
        ? loadSync(manifest, "test", options)
        : defineConfig(manifest).loadSync("test", options);
    expect(inspect(config) + JSON.stringify(config)).toContain("{");
  } catch (error) {
    if (!(error instanceof UnifigError)) throw error;
    expect(error.message).not.toMatch(/[\x00-\x09\x0b-\x1f\x7f-\x9f]/);
  }
}

const words = (text) => text.split(" ");
const HEADER_KEYS = words("providers options envs extends include stripPrefix");
const VARIABLE_KEYS = [
  ...words("value default optional requiredIf only keys key field version type choices pattern"),
  ...words("min max items separator base64 trim secret description example deprecated as vars"),
];
const OPTION_KEYS = words("kind prefix files timeout bundle");
const NAMES_AND_VALUES = words(
  "env dotenv local aws gcp test A B __proto__ constructor toString ${A} ${B:-} list map enum json",
);
const KEYWORDS = ["config", ...HEADER_KEYS, ...VARIABLE_KEYS, ...OPTION_KEYS, ...NAMES_AND_VALUES];

test("fuzz: any tree of the manifest's words", () => {
  const { options } = sandbox();
  const key = fc.constantFrom(...KEYWORDS);
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(key, awkward(), fc.constantFrom(null, true, 0, -1)),
      fc.array(tie("tree"), { maxLength: 2 }),
      fc.dictionary(key, tie("tree"), { maxKeys: 2 }),
    ),
  }));
  const under = (...keys) => fc.dictionary(fc.constantFrom(...keys), tree, { maxKeys: 2 });
  const config = fc.oneof(
    fc.constant({}),
    under(...HEADER_KEYS),
    fc.record({ options: fc.dictionary(key, under(...OPTION_KEYS), { maxKeys: 1 }) }),
  );
  const manifests = fc.record({
    config,
    A: under(...VARIABLE_KEYS, "envs", "providers"),
    B: fc.oneof(fc.constant("b"), tree),
  });
  const check = (manifest) => {
    for (const form of [manifest, JSON.stringify(manifest)]) survives(form, options());
  };
  fc.assert(fc.property(manifests, check), runs(2500));
});

test("fuzz: any text as YAML, as a reference, or as a value of any type", () => {
  const { options } = sandbox();
  const yaml = awkward("\n  ", "A: ", "- ", "? ", "&a ", "*a", "<<: ", "---", "|", ">", "!!", "\0", "%YAML ");
  const value = awkward("://", "@", "/", ".", "1", "e9", "T", "\ud800", "\0", "~");
  const check = (text, template, { declared, text: valid }, tail) => {
    survives(`config:\nA: ${text}`, options());
    survives(text, options());
    survives({ config: {}, A: template, B: "b" }, options());
    for (const A of [tail, valid + tail, text])
      survives({ config: { providers: "env" }, A: declared }, options({ processEnv: { A } }));
  };
  fc.assert(fc.property(yaml, awkward("${A", "${B", ":-", "$${"), typedText, value, check), runs(2000));
});

test("fuzz: any dotenv file is read as the dotenv package reads it, and any bytes are survived", async () => {
  const { parse } = await import("dotenv");
  const box = sandbox();
  const manifest = (expand) => ({
    config: { options: { dotenv: { expand } } },
    A: { optional: true },
    B: { optional: true },
  });
  const check = (pieces, bytes) => {
    const text = pieces.join("");
    box.write({ ".env": text });
    const { a, b } = defineConfig(manifest(false)).loadSync("test", box.options());
    const { A, B } = parse(text, { fast: true });
    expect(a).toBe(A?.trim() ? A : undefined);
    expect(b).toBe(B?.trim() ? B : undefined);
    survives(manifest(true), box.options());
    box.write({ ".env": Buffer.concat([bytes, Buffer.from(text)]) });
    survives(manifest(false), box.options());
  };
  const pieces = fc.array(fc.oneof(fc.constantFrom("\nA=", "\nB=", "\nexport A", "$B", "${A}"), awkward()), {
    maxLength: 6,
  });
  fc.assert(fc.property(pieces, fc.uint8Array({ maxLength: 6 }), check), runs(1000));
});
