import { execFile, execFileSync } from "node:child_process";
import { promisify } from "node:util";
import { fakeAws } from "../test/support/fake-aws.js";
import { CLI, folder, median, report, verdict } from "./work.mjs";

const LATENCY = 30;

const namesOf = (count) => Array.from({ length: count }, (_, n) => `SECRET_${n}`);

/** A fake Secrets Manager, a manifest that reads all of it, and a way to run scripts beside both. */
async function stage(name, count, scripts) {
  const names = namesOf(count);
  const store = await fakeAws(Object.fromEntries(names.map((each) => [each, `value of ${each}`])));
  store.latency = LATENCY;
  const manifest = `config:\n  providers: aws\n${names.map((each) => `${each}:`).join("\n")}\n`;
  const cwd = folder(name, { "unifig.yml": manifest, ...scripts });
  execFileSync(process.execPath, [CLI, "generate", "--out", "unifig.gen.mjs"], { cwd });
  const env = { ...process.env, AWS_ENDPOINT_URL: store.url, AWS_REGION: "eu-west-1" };
  const run = async (file) =>
    JSON.parse((await promisify(execFile)(process.execPath, [file], { cwd, env })).stdout);
  return { store, run };
}

const timed = (imports, work) => `import * as sdk from "@aws-sdk/client-secrets-manager";\n${imports}
  const names = ${JSON.stringify(namesOf(100))};
  const start = performance.now();
  const values = ${work};
  if (names.some((name, index) => values[index] !== "value of " + name)) throw new Error("wrong value");
  console.log(performance.now() - start);`;

const POWERTOOLS = 'import { getSecret } from "@aws-lambda-powertools/parameters/secrets";';
const inTurn = (read) => `[]; for (const name of names) values.push(${read})`;

export async function aws() {
  const scripts = {
    "**Unifig, `loadFile`**": timed(
      'import { loadFile } from "unifig";',
      'await loadFile("unifig.yml").then((config) => names.map(config.get))',
    ),
    "**Unifig, generated module**": timed(
      'import { load } from "./unifig.gen.mjs";',
      "await load().then((config) => names.map(config.get))",
    ),
    "the SDK alone, 5 batches at once": timed(
      "",
      `await (async (client) => {
        const read = (at) => client.send(new sdk.BatchGetSecretValueCommand({ SecretIdList: names.slice(at, at + 20) }));
        return (await Promise.all([0, 20, 40, 60, 80].map(read))).flatMap((page) => page.SecretValues.reverse().map((each) => each.SecretString));
      })(new sdk.SecretsManagerClient())`,
    ),
    "the SDK alone, one by one": timed(
      "const client = new sdk.SecretsManagerClient();",
      inTurn("(await client.send(new sdk.GetSecretValueCommand({ SecretId: name }))).SecretString"),
    ),
    "Powertools, one by one": timed(POWERTOOLS, inTurn("await getSecret(name)")),
    "Powertools, all at once": timed(POWERTOOLS, "await Promise.all(names.map((name) => getSecret(name)))"),
  };
  const { store, run } = await stage(
    "aws",
    100,
    Object.fromEntries(Object.values(scripts).map((text, index) => [`${index}.mjs`, text])),
  );
  const rows = [];
  for (const [index, name] of Object.keys(scripts).entries()) {
    const times = { 0: [], [LATENCY]: [] };
    for (let round = 0; round < (name.includes("one by one") ? 3 : 15); round++) {
      for (const latency of [0, LATENCY]) {
        Object.assign(store, { latency, calls: [] });
        times[latency].push(await run(`${index}.mjs`));
      }
    }
    const total = median(times[LATENCY]);
    const trips = [total - median(times[0]), total].map((ms) => (ms / LATENCY).toFixed(1));
    rows.push([
      name,
      store.calls.length,
      total.toFixed(0),
      ...trips,
      name.includes("Unifig") ? verdict(total / LATENCY, 2) : "",
    ]);
  }
  await store.close();
  const header = [
    `100 secrets at ${LATENCY} ms`,
    "calls",
    "ms after imports",
    "round trips waited",
    "round trips in all",
    "target, in all",
  ];
  report("AWS", header, rows);
}

export async function fleet() {
  const script = `import "@aws-sdk/client-secrets-manager";\nimport { checkFile } from "unifig";
    const start = performance.now();
    const results = await Promise.all(Array.from({ length: 200 }, () => checkFile("unifig.yml")));
    const right = results.filter(({ config }) => config?.secret39 === "value of SECRET_39").length;
    console.log(JSON.stringify([right, performance.now() - start]));`;
  const { store, run } = await stage("fleet", 40, { "fleet.mjs": script });
  store.quota = { BatchGetSecretValue: 100, GetSecretValue: 10_000 };
  const [right, ms] = await run("fleet.mjs");
  await store.close();
  const calls = (operation) => store.calls.filter((call) => call.operation === operation).length;
  const row = [`${right} of 200`, calls("BatchGetSecretValue"), calls("GetSecretValue"), ms.toFixed(0)];
  report("Fleet", ["loaders that succeeded", "batch calls", "single reads", "ms to the last"], [row]);
}

export async function rotation() {
  const script = `import { setFlagsFromString } from "node:v8";\nimport { runInNewContext } from "node:vm";\nimport { watchFile } from "unifig";
    setFlagsFromString("--expose-gc");
    const watcher = await watchFile("unifig.yml");
    const heaps = [];
    for (let count = 1; count <= 10_000; count++) {
      if (!(await watcher.refresh())) throw new Error("a refresh failed");
      if (count % 2500 > 0) continue;
      runInNewContext("gc")();
      heaps.push(process.memoryUsage().heapUsed / 2 ** 20);
    }
    console.log(JSON.stringify(heaps));`;
  const { store, run } = await stage("rotation", 10, { "watch.mjs": script });
  store.latency = 0;
  const heaps = await run("watch.mjs");
  await store.close();
  const row = ["heap, MB", ...heaps.map((heap) => heap.toFixed(1))];
  report("Rotation", ["after this many refreshes", "2,500", "5,000", "7,500", "10,000"], [row]);
}
