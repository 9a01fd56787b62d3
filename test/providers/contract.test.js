import { symlinkSync } from "node:fs";
import { age } from "unifig/age";
import { aws } from "unifig/aws";
import { command } from "unifig/command";
import { gcp } from "unifig/gcp";
import { dotenv, env, files, local } from "unifig/runtime/node";
import { ssm } from "unifig/ssm";
import { providerContract } from "unifig/testing";
import { vault } from "unifig/vault";
import { describe, expect, test } from "vitest";
import { memory, sandbox } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";

/** A provider that reads with part of its context replaced, as each test's store is somewhere new. */
function pointed(provider, context) {
  const within = (given) => ({ ...given, ...context, options: { ...context.options } });
  return {
    read: (requests, given) => provider.read(requests, within(given)),
    write: provider.write && ((request, given) => provider.write(request, within(given))),
    remote: provider.remote,
  };
}

function remote(kind, factory) {
  async function create(values, fault) {
    const store = Object.assign(await storeFor(kind, { ...values }), { fault });
    const provider = store.providers[kind] ?? factory();
    return { ...provider, ...pointed(provider, { options: store.options }) };
  }
  return { create, broken: () => create({}, "denied"), writes: true };
}

function onDisk(factory, filesFor, options, loop) {
  const at = ({ dir }) => pointed(factory(), { dir, options });
  return {
    create: (values) => at(sandbox(filesFor(values))),
    broken() {
      const box = sandbox();
      symlinkSync(loop, box.path(loop));
      return at(box);
    },
  };
}

const dotenvFile = (values) => ({
  ".env": Object.entries(values)
    .map(([key, value]) => `${key}='${value}'\n`)
    .join(""),
});

async function ageFile(values) {
  const box = sandbox("config: { providers: [age] }");
  await box.cli("keys add --env test");
  const provider = pointed(age(), { dir: box.dir, processEnv: { HOME: box.dir } });
  for (const [key, value] of Object.entries(values))
    await provider.write({ key, value }, { options: {}, env: "test", cwd: box.dir });
  return provider;
}

function program(values, absent = 3) {
  const box = sandbox(Object.fromEntries(Object.entries(values).map(([key, value]) => [key, `${value}\n`])));
  const run = ["sh", "-c", 'test -f "$0" && exec cat "$0"; exit 3', "{key}"];
  return pointed(command(), { dir: box.dir, options: { run, absent } });
}

const SUBJECTS = {
  local: {
    create: (values) =>
      pointed(local(), {
        manifestValue: (key) => (Object.hasOwn(values, key) ? { value: values[key] } : undefined),
      }),
  },
  env: { create: (processEnv) => pointed(env(), { processEnv }) },
  dotenv: { ...onDisk(dotenv, dotenvFile, { files: [".env"] }, ".env"), writes: true },
  age: {
    create: ageFile,
    broken: () => pointed(age(), { dir: sandbox({ "unifig.test.age": "junk" }).dir }),
    writes: true,
  },
  command: { create: program, broken: () => program({}, 4) },
  files: onDisk(files, (values) => values, { dir: "." }, "FIRST"),
  aws: remote("aws", aws),
  ssm: remote("ssm", ssm),
  gcp: remote("gcp", gcp),
  "gcp over REST": remote("gcp over REST", gcp),
  azure: remote("azure"),
  vault: remote("vault", vault),
};

describe.each(Object.entries(SUBJECTS))("%s", (_, subject) => {
  for (const { name, run } of providerContract(subject)) test(name, run);
});

test.each([
  [
    "sorts its answers",
    (values) => ({
      read: (requests) => memory(values).read(requests.toSorted((a, b) => a.key.localeCompare(b.key))),
    }),
  ],
  [
    "trims",
    (values) => ({
      read: (requests) =>
        memory(values)
          .read(requests)
          .map((answer) => answer && { value: answer.value.trim() }),
    }),
  ],
  [
    "reads inherited keys",
    (values) => ({ read: (requests) => requests.map(({ key }) => values[key] && { value: values[key] }) }),
  ],
  ["hides failures", memory, () => memory({})],
  ["drops a write", (values) => memory(values, { write() {} }), undefined, true],
])("the suite fails a provider that %s", async (_, create, broken, writes) => {
  const results = await Promise.allSettled(
    providerContract({ create, broken, writes }).map(({ run }) => run()),
  );
  expect(results.map(({ status }) => status)).toContain("rejected");
});
