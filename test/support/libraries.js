import { toObject } from "unifig";
import { expect } from "vitest";
import { sandbox } from "./sandbox.js";

/** What stands for a configuration that is refused. */
export const REFUSED = "refused";

/** Imports env.mjs afresh under each environment, and prints its default export. */
const RUNNER = `
import { createRequire } from "node:module";
const { cache } = createRequire(import.meta.url);
process.exit = () => { throw new Error("exit"); };
const results = [];
for (const [index, env] of JSON.parse(process.argv[1]).entries()) {
  for (const key of Object.keys(process.env)) delete process.env[key];
  for (const key of Object.keys(cache)) if (key.startsWith(process.cwd())) delete cache[key];
  Object.assign(process.env, env);
  results.push(await import("./env.mjs?" + index).then((module) => JSON.parse(JSON.stringify(module.default)), () => "${REFUSED}"));
}
console.log(JSON.stringify(results));`;

/** Unifig has `undefined` where these libraries have null. */
const plain = (value) => JSON.parse(JSON.stringify(value, (_, inner) => inner ?? undefined));

/** Runs `init` on a project, then loads it with its real library and with the manifest under each environment. */
export async function bothWays(files, packages, environments) {
  const box = sandbox(files).link(...packages);
  expect((await box.cli("init")).status).toBe(0);
  const { stdout } = await box.node(["--input-type=module", "-e", RUNNER, JSON.stringify(environments)]);
  const library = JSON.parse(stdout.trim().split("\n").at(-1)).map(plain);
  const unifig = [];
  for (const processEnv of environments) {
    const { config } = await box.check({ processEnv });
    unifig.push(config ? plain(toObject(config, { nested: true })) : REFUSED);
  }
  const labelled = (results) => results.map((result, index) => ({ env: environments[index], result }));
  return { box, library: labelled(library), unifig: labelled(unifig) };
}
