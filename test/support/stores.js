import { chmodSync } from "node:fs";
import { SecretClient } from "@azure/keyvault-secrets";
import { azure } from "unifig/azure";
import { onTestFinished } from "vitest";
import { fakeAws } from "./fake-aws.js";
import { fakeAzure } from "./fake-azure.js";
import { fakeGcp, fakeGcpRest } from "./fake-gcp.js";
import { fakeVault } from "./fake-vault.js";
import { sandbox } from "./sandbox.js";

const fakeCredential = {
  getToken: async () => ({ token: "fake-token", expiresOnTimestamp: Date.now() + 3_600_000 }),
};

/** The real Key Vault client, signed in with a fake credential. */
export function azureClient(url, credential = fakeCredential) {
  const local = { allowInsecureConnection: true, disableChallengeResourceVerification: true };
  return new SecretClient(url, credential, { ...local, retryOptions: { maxRetries: 0 } });
}

/** Each remote provider's fake, and the options that point it there. */
export const STORES = {
  aws: [fakeAws, (endpoint) => ({ endpoint, region: "eu-west-1" })],
  ssm: [fakeAws, (endpoint) => ({ endpoint, region: "eu-west-1" })],
  gcp: [fakeGcp, (emulator) => ({ emulator, project: "shop" })],
  "gcp over REST": [
    fakeGcpRest,
    (url) => ({ emulator: new URL(url).host, project: "shop", transport: "rest" }),
  ],
  azure: [fakeAzure, (url) => ({ url })],
  vault: [fakeVault, (address) => ({ address, token: "root" })],
};

/** Starts a provider's fake for one test, with ways to load a manifest whose chain is that provider, then local. */
export async function storeFor(name, secrets = {}, listen = {}) {
  const [fake, optionsFor] = STORES[name];
  const [kind] = name.split(" ");
  const store = await fake(secrets, listen);
  onTestFinished(store.close);
  store.options = optionsFor(store.url);
  store.providers = kind === "azure" ? { azure: azure({ client: azureClient(store.url) }) } : {};
  store.manifest = (body, options) =>
    `config: ${JSON.stringify({ providers: [kind, "local"], options: { [kind]: { ...store.options, ...options } } })}\n${body}`;
  store.check = (body, options, more) =>
    sandbox(store.manifest(body, options)).check({ providers: store.providers, ...more });
  return store;
}

/** A manifest's body that declares `count` variables, and a store's content that has them all. */
export function numbered(count) {
  const names = Array.from({ length: count }, (_, n) => `S${n}`);
  return {
    body: names.map((name) => `${name}:`).join("\n"),
    secrets: Object.fromEntries(names.map((name) => [name, `of ${name}`])),
  };
}

/** Files and an environment in which the default Azure credential gets its token from a stand-in `az`. */
export function withAzureLogin(box) {
  const token = JSON.stringify({ accessToken: "fake-token", expires_on: 4102444800 });
  box.write({ "bin/az": `#!/bin/sh\necho '${token}'\n` });
  chmodSync(box.path("bin/az"), 0o755);
  return { AZURE_TOKEN_CREDENTIALS: "AzureCliCredential", PATH: `${box.path("bin")}:${process.env.PATH}` };
}
