import { symlinkSync } from "node:fs";
import { aws } from "unifig/aws";
import { gcp } from "unifig/gcp";
import { dotenv, env, files, local } from "unifig/runtime/node";
import { ssm } from "unifig/ssm";
import { providerContract } from "unifig/testing";
import { vault } from "unifig/vault";
import { describe, expect, test } from "vitest";
import { memory, sandbox } from "../support/sandbox.js";
import { storeFor } from "../support/stores.js";

/** A provider that reads with part of its context replaced, as each test's store is somewhere new. */
const pointed = (provider, context) => ({
  read: (requests, given) => provider.read(requests, { ...given, ...context }),
  remote: provider.remote,
});

function remote(kind, factory) {
  async function create(values, fault) {
    const store = Object.assign(await storeFor(kind, values), { fault });
    const provider = store.providers[kind] ?? factory();
    return { ...provider, ...pointed(provider, { options: store.options }) };
  }
  return { create, broken: () => create({}, "denied") };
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

const SUBJECTS = {
  local: {
    create: (values) =>
      pointed(local(), {
        manifestValue: (key) => (Object.hasOwn(values, key) ? { value: values[key] } : undefined),
      }),
  },
  env: { create: (processEnv) => pointed(env(), { processEnv }) },
  dotenv: onDisk(dotenv, dotenvFile, {}, ".env"),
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
])("the suite fails a provider that %s", async (_, create, broken) => {
  const results = await Promise.allSettled(providerContract({ create, broken }).map(({ run }) => run()));
  expect(results.map(({ status }) => status)).toContain("rejected");
});
