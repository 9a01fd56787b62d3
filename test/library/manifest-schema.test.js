import { readFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { problems, ROOT } from "../support/sandbox.js";

const schema = JSON.parse(readFileSync(join(ROOT, "schema.json"), "utf8"));
const fitsSchema = new Ajv({ strictTypes: false }).compile(schema);

const passesChecks = async (manifest) =>
  !(await problems(JSON.stringify(manifest), { offline: true })).some(({ code }) =>
    /manifest|config|reference/.test(code),
  );

const variable = schema.definitions.variable.anyOf[0].properties;
const header = schema.properties.config.anyOf[0].properties;
const kinds = Object.keys(schema.definitions.options.properties);

/** The keys that the checks would accept at a place, as their hint for an unknown one lists them. */
async function keysAccepted(manifest) {
  const [{ hint }] = await problems(JSON.stringify(manifest));
  return /Expected one of: (.*)/.exec(hint)[1].split(", ").sort();
}

test("the schema and the checks know the same keys and types", async () => {
  const odd = { qqqqqqq: 1 };
  expect(await keysAccepted({ config: {}, A: odd })).toEqual(Object.keys(variable).sort());
  expect(await keysAccepted({ config: odd })).toEqual(Object.keys(header).sort());
  expect(kinds).toHaveLength(12);
  for (const kind of kinds) {
    expect(await keysAccepted({ config: { options: { [kind]: odd } } })).toEqual(
      Object.keys(schema.definitions[`${kind}Options`].properties).sort(),
    );
  }
  for (const type of variable.type.anyOf[0].anyOf[0].enum) {
    const manifest = { config: {}, A: { type, choices: type === "enum" ? ["a"] : null } };
    expect(await passesChecks(manifest), type).toBe(true);
  }
});

test("the checks refuse whatever the schema refuses", async () => {
  const samples = [null, true, "env", ["env"], [], {}, { env: "x" }, [["x"]], { env: [{ key: "k" }] }];
  const manifests = samples.flatMap((sample) => [
    ...Object.keys(variable).map((key) => ({ config: {}, A: { [key]: sample } })),
    ...Object.keys(variable).map((key) => ({ config: {}, A: { envs: { x: { [key]: sample } } } })),
    ...Object.keys(header).map((key) => ({ config: { [key]: sample } })),
    ...kinds.flatMap((kind) =>
      Object.keys(schema.definitions[`${kind}Options`].properties).map((key) => ({
        config: { options: { [kind]: { [key]: sample } } },
      })),
    ),
    { config: sample },
    { config: {}, "x-any": sample, "not a name": sample },
    { config: { options: { second: { kind: "aws", batch: sample } } } },
  ]);
  const rejected = manifests.filter((manifest) => !fitsSchema(manifest));
  const missed = [];
  for (const manifest of rejected) if (await passesChecks(manifest)) missed.push(JSON.stringify(manifest));
  expect(missed).toEqual([]);
  expect(rejected.length).toBeGreaterThan(500);
  expect(manifests.length - rejected.length).toBeGreaterThan(200);
});

test.each(["unifig.example.yml", "examples/rotation/unifig.yml"])("%s fits the schema", (file) => {
  expect(fitsSchema(parse(readFileSync(join(ROOT, file), "utf8")))).toBe(true);
});
