import fc from "fast-check";
import { loadFileSync, toObject } from "unifig";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { sandbox } from "../support/sandbox.js";

const RUNS = 150 * Number(process.env.FUZZ ?? 1);
const LAYERS = ["local", "production", "default"];

const text = fc.oneof(
  fc.string({ unit: "grapheme-ascii" }),
  fc.constantFrom("1.10", "007", "no", "null", "true", "${A}", "a: b", "# c", "é\n😀", "2026-01-02", "0x1F"),
);
const number = fc.oneof(
  fc.integer(),
  fc.integer().map((n) => n / 64),
);
const { document } = fc.letrec((tie) => ({
  document: fc.dictionary(fc.constantFrom("a", "b", "c_d"), tie("value"), { noNullPrototype: true }),
  value: fc.oneof(
    { maxDepth: 3 },
    text,
    number,
    fc.boolean(),
    fc.constant(null),
    fc.array(tie("value"), { maxLength: 2 }),
    tie("document"),
  ),
}));
const VALUES = {
  string: text,
  number,
  boolean: fc.boolean(),
  list: fc.array(text, { maxLength: 3 }),
  json: document,
  map: fc.dictionary(fc.constantFrom("x", "y", "z"), text, { noNullPrototype: true }),
};

const names = (value) =>
  fc.dictionary(fc.constantFrom("server", "maxSize", "log_level", "db-pool", "URL"), value, {
    minKeys: 1,
    noNullPrototype: true,
  });
const leaf = fc.constantFrom(...Object.keys(VALUES));
const shape = names(fc.oneof(leaf, names(fc.oneof(leaf, names(leaf)))));

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
const dataFor = (type) =>
  typeof type === "string"
    ? fc.option(VALUES[type], { freq: 8 })
    : fc.record(mapValues(type, dataFor), { requiredKeys: [], noNullPrototype: true });
const declarationFor = (type) =>
  typeof type === "string"
    ? { type, optional: true, allowEmpty: true }
    : { vars: mapValues(type, declarationFor) };
const pathsIn = (types) =>
  Object.entries(types).flatMap(([key, type]) =>
    typeof type === "string" ? [[key]] : pathsIn(type).map((rest) => [key, ...rest]),
  );

const project = shape.chain((types) =>
  fc.record({
    types: fc.constant(types),
    layers: fc.tuple(...LAYERS.map(() => fc.tuple(fc.constantFrom("yaml", "json"), dataFor(types)))),
  }),
);

// The package reads its folder once, when it is loaded, so each project gets a fresh copy of it.
const READER = `const all = [];
for (let run = 0; run < ${RUNS}; run++) {
  process.env.NODE_CONFIG_DIR = process.cwd() + "/" + run;
  const { default: config } = await import("./node_modules/config/lib/config.mjs?" + run);
  all.push(config.util.toObject(config));
}
console.log(JSON.stringify(all));`;

test("random layered files give the values that the config package gives", async () => {
  const projects = fc.sample(project, { numRuns: RUNS, seed: process.env.FUZZ ? undefined : 23 });
  const box = sandbox({ "read.mjs": READER }).link("config", "yaml");
  projects.forEach(({ types, layers }, run) => {
    const files = layers.map(([extension], index) => `${LAYERS[index]}.${extension}`);
    const config = { providers: "configFile", options: { configFile: { files } } };
    box.write({ [`${run}/unifig.yml`]: stringify({ config, ...mapValues(types, declarationFor) }) });
    layers.forEach(([extension, data], index) => {
      box.write({
        [`${run}/${files[index]}`]:
          extension === "json" ? JSON.stringify(data, null, 1) : stringify(data, { compat: "yaml-1.1" }),
      });
    });
  });
  const { stdout, stderr } = await box.node(["read.mjs"], { env: { NODE_ENV: "production" } });
  expect(stderr).toBe("");
  const theirs = JSON.parse(stdout);
  projects.forEach(({ types }, run) => {
    const ours = toObject(loadFileSync(box.path(`${run}/unifig.yml`), "production", box.options()), {
      nested: true,
    });
    // Where the package has null, a variable has no value.
    const read = (root) =>
      pathsIn(types).map((path) => [path, path.reduce((level, key) => level?.[key], root) ?? undefined]);
    expect(read(ours), `project ${run}`).toEqual(read(theirs[run]));
  });
});
