import fc from "fast-check";
import { toObject } from "unifig";
import { expect, test } from "vitest";
import { runs } from "../support/arbitraries.js";
import { inProcess } from "../support/in-process.js";
import { sandbox } from "../support/sandbox.js";

// A third party's store, in memory, with one table for each region.
const EXTRAS = `const tableOf = ({ options }) => (globalThis.regions[options.region ?? "home"] ??= {});
export const providers = {
  mem: {
    remote: true,
    traits: { options: { region: { type: "text", description: "Which table." } } },
    read: (requests, context) => requests.map(({ key }) => key in tableOf(context) ? { value: tableOf(context)[key] } : undefined),
    write: ({ key, value }, context) => void (tableOf(context)[key] = value),
    remove: ({ key }, context) => void delete tableOf(context)[key],
  },
};`;

async function project(manifest, regions = {}) {
  globalThis.regions = regions;
  const box = sandbox({ "unifig.yml": JSON.stringify(manifest), "extras.mjs": EXTRAS });
  const { providers } = await import(`data:text/javascript,${encodeURIComponent(EXTRAS)}`);
  return {
    box,
    run: (line, value) => inProcess(box, `${line} --require ./extras.mjs`, { value }),
    read: async (env) => toObject(await box.load({ env, providers })),
  };
}

const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const oneOf = fc.constantFrom;
const ENVS = ["development", "production", "staging", "preview", "ci"];

const layer = some({
  providers: oneOf(["mem"], ["dotenv"], ["dotenv", "mem"], ["mem", "dotenv"], ["twin"]),
  options: some({
    mem: some({
      region: oneOf("eu", "${STAGE}"),
      prefix: oneOf("shop/", "${unifig.env}/", "${STAGE}/"),
      bundle: oneOf("app", "app-${unifig.env}", "shop/A_KEY"),
    }),
    dotenv: some({
      files: oneOf([".env?"], ["shared.env?"], [".env.${unifig.env}?", "shared.env?"], [".env.production?"]),
    }),
  }),
});

const variable = some({
  only: fc.subarray(ENVS, { minLength: 3 }),
  keys: oneOf({ mem: "A_KEY" }, { mem: { key: "app", field: "A_KEY" } }, { dotenv: ["OWN", "A_KEY"] }),
});

const manifests = fc
  .record({
    top: layer,
    layers: fc.array(fc.oneof(fc.constant({}), layer), { minLength: 5, maxLength: 5 }),
    order: fc.shuffledSubarray(ENVS, { minLength: 5 }),
    parents: fc.array(fc.nat(7), { minLength: 5, maxLength: 5 }),
    stages: fc.dictionary(oneOf(...ENVS), oneOf("eu", "live")),
    variables: fc.array(variable, { minLength: 2, maxLength: 2 }),
  })
  .map(({ top, layers, order, parents, stages, variables }) => ({
    config: {
      providers: ["mem"],
      ...top,
      options: { ...top.options, twin: { kind: "mem", region: "eu" } },
      envs: Object.fromEntries(
        order.map((env, at) => [env, { ...layers[at], extends: order.slice(0, at)[parents[at]] }]),
      ),
    },
    STAGE: { providers: ["local"], value: "test", envs: stages },
    A_KEY: { optional: true, ...variables[0] },
    B_KEY: { optional: true, ...variables[1] },
  }));

const steps = fc.record({
  env: fc.oneof(
    { arbitrary: oneOf(...ENVS), weight: 3 },
    oneOf("production,ci", "development,ci", "preview,staging"),
  ),
  name: oneOf("A_KEY", "B_KEY"),
  command: oneOf("set", "set", "copy"),
});

test("a write changes what another environment reads only with a warning, or in the two usual cases", async () => {
  const seen = new Set();
  const property = fc.asyncProperty(
    manifests,
    fc.array(steps, { minLength: 4, maxLength: 4 }),
    async (manifest, all) => {
      const { box, run, read } = await project(manifest);
      const { envs, providers } = manifest.config;
      const readAll = () => Promise.all(ENVS.map((env) => read(env).then(JSON.stringify, () => "fails")));
      const descends = (env, from) =>
        env !== undefined && (env === from || descends(envs[env].extends, from));
      for (const [index, { env, name, command }] of all.entries()) {
        const before = await readAll();
        const { status, stdout, stderr } =
          command === "set"
            ? await run(`set ${name} --env ${env}`, `value-${index}`)
            : await inProcess(
                box,
                `copy ${name} --from env --to ${providers[0]} --env ${env} --require ./extras.mjs`,
                {
                  env: { [name]: `value-${index}` },
                },
              );
        const after = await readAll();
        const changed = ENVS.filter((_, at) => before[at] !== after[at]);
        if (status !== 0) expect(changed).toEqual([]);
        if (stderr.includes("belongs to")) seen.add("refused");
        const isUsual = env === "development" && stdout.includes("(.env)");
        for (const other of isUsual ? [] : changed.filter((each) => !descends(each, env))) {
          expect(/^warning: .* alone; (.*)/m.exec(stderr)?.[1]).toContain(other);
          expect(env.split(",").some((each) => descends(each, other))).toBe(false);
          seen.add("warned");
        }
        if (changed.length > 0 && !stderr.includes("warning"))
          seen.add(changed.length > 1 ? "usual" : "alone");
      }
    },
  );
  await fc.assert(property, runs(60));
  expect([...seen].sort()).toEqual(["alone", "refused", "usual", "warned"]);
}, 300_000);

const names = oneOf("a", "b", "0", "1", "a.b");
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    oneOf("x", "", 7, true, null),
    tie("document"),
    tie("document").map(JSON.stringify),
  ),
  document: fc.oneof(
    fc.dictionary(names, tie("json"), { maxKeys: 3, minKeys: 1, noNullPrototype: true }),
    fc.array(tie("json"), { maxLength: 2, minLength: 1 }),
  ),
}));

/** The path of each value in a document that has no fields of its own, through strings that hold JSON too. */
function leavesOf(value, path = []) {
  const inner = typeof value === "string" && /^[[{]/.test(value) ? JSON.parse(value) : value;
  if (typeof inner !== "object" || inner === null) return [path.join(".")];
  return Object.entries(inner).flatMap(([key, each]) => leavesOf(each, [...path, key]));
}

test("a field is written and removed where it is read, and no other changes, or else nothing does", async () => {
  const seen = new Set();
  const property = fc.asyncProperty(
    fc.dictionary(names, json, { minKeys: 1, noNullPrototype: true }),
    fc.oneof(fc.nat(), fc.array(names, { minLength: 1, maxLength: 3 })),
    oneOf("new", "12", "false", 'q"\\\n', '{"z": [1]}', " é "),
    oneOf(undefined, 2),
    async (document, choice, value, indent) => {
      const leaves = leavesOf(document);
      const field = Array.isArray(choice) ? choice.join(".") : leaves[choice % leaves.length];
      const isApart = (other) => !`${other}.`.startsWith(`${field}.`) && !`${field}.`.startsWith(`${other}.`);
      const at = (each) => ({ optional: true, type: "string", keys: { mem: { key: "doc", field: each } } });
      const others = Object.fromEntries(leaves.filter(isApart).map((each, index) => [`V${index}`, at(each)]));
      const home = { doc: JSON.stringify(document, null, indent) };
      const { run, read } = await project(
        { config: { providers: ["mem"] }, X: at(field), ...others },
        { home },
      );
      const [text, { X, ...before }] = [home.doc, await read()];
      const { status } = await run("set X", value);
      seen.add(status);
      if (status !== 0) return void expect([home.doc, X]).toEqual([text, undefined]);
      expect(await read()).toEqual({ ...before, X: value });
      // A field that was read is replaced, and not hidden behind a new one.
      if (X !== undefined) expect(Object.keys(JSON.parse(home.doc))).toEqual(Object.keys(document));
      expect((await run("unset X --force")).status).toBe(0);
      expect(await read()).toEqual(before);
    },
  );
  await fc.assert(property, runs(150));
  expect([...seen].sort()).toEqual([0, 1]);
}, 300_000);
