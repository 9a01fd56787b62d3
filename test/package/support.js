// The packed package, installed outside the checkout, as its users meet it.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { exec, pack } from "../support/packed.js";
import { ROOT, sandbox } from "../support/sandbox.js";

export const TOOLS = join(ROOT, "test/package/tools");
export const tool = (name) => join(TOOLS, "node_modules/.bin", name);
export const { scratch, tarball } = pack();

/** An empty folder into which npm has installed the package and any `more`, and then these files. */
export function installed(files, { from = tarball, more = [] } = {}) {
  const box = sandbox({ "package.json": '{"private": true}' });
  exec("npm", ["install", "--prefer-offline", "--no-audit", from, ...more], box.dir);
  return Object.assign(box.write(files), {
    unifig: (args, options) => box.run(box.path("node_modules/.bin/unifig"), args.split(" "), options),
  });
}

export const versionOf = (name) =>
  `${name}@${JSON.parse(readFileSync(join(ROOT, "node_modules", name, "package.json"))).version}`;
export const AWS_SDK = versionOf("@aws-sdk/client-secrets-manager");

export const LOCAL = { "unifig.yml": "config:\nPORT: { type: port }\nNAME: shop", ".env": "PORT=81" };
export const PRINT = "console.log(config.port + 1 + config.name)";
