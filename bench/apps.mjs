import { PROBE } from "./work.mjs";

const KINDS = [
  {
    value: (n) => `text-${n}`,
    unifig: "string",
    hand: "$",
    envalid: "str()",
    convict: "String",
    zod: "z.string()",
    varlock: "string",
  },
  {
    value: (n) => 1000 + n,
    unifig: "integer",
    hand: "Number($)",
    envalid: "num()",
    convict: '"int"',
    zod: "z.coerce.number().int()",
    varlock: "number",
  },
  {
    value: (n) => n % 2 === 0,
    unifig: "boolean",
    hand: '$ === "true"',
    envalid: "bool()",
    convict: "Boolean",
    zod: "z.stringbool()",
    varlock: "boolean",
  },
  {
    value: (n) => `https://example.com/${n}`,
    unifig: "url",
    hand: "$",
    envalid: "url()",
    convict: "(v) => new URL(v)",
    zod: "z.url()",
    varlock: "url",
  },
  {
    value: (n) => 3000 + (n % 60000),
    unifig: "port",
    hand: "Number($)",
    envalid: "port()",
    convict: '"port"',
    zod: "z.coerce.number().min(1).max(65535)",
    varlock: "port",
  },
];

/** One project in which each library reads the same typed variables from one .env, and prints VAR_1. */
export function apps(size) {
  const variables = Array.from({ length: size }, (_, n) => ({
    name: `VAR_${n}`,
    ...KINDS[n % KINDS.length],
    n,
  }));
  const each = (line) => variables.map(line).join("\n");
  const dotenv = 'import dotenv from "dotenv";\ndotenv.config({ quiet: true });';
  const mapping = variables.map(({ name, hand }) => [
    name,
    hand === "$" ? name : { __name: name, __format: hand.includes("true") ? "boolean" : "number" },
  ]);
  return {
    ".env": each(({ name, value, n }) => `${name}=${value(n)}`),
    ".env.schema": `# @defaultSensitive=false\n# ---\n${each(({ name, varlock }) => `# @required @type=${varlock}\n${name}=`)}\n`,
    "unifig.yml": `config:\n${each(({ name, unifig }) => `${name}:\n  type: ${unifig}`)}\n`,
    "config/default.json": "{}",
    "config/custom-environment-variables.json": JSON.stringify(Object.fromEntries(mapping)),
    "empty.mjs": "",
    "hand.mjs": `import { readFileSync } from "node:fs";
      const env = Object.fromEntries(readFileSync(".env", "utf8").split("\\n").map((line) => line.split("=")));
      globalThis.result = { ${each(({ name, hand }) => `${name}: ${hand.replace("$", `env.${name}`)},`)} }.VAR_1;`,
    "generated.mjs": 'import { load } from "./unifig.gen.mjs";\nglobalThis.result = (await load()).var1;',
    "loadFile.mjs":
      'import { loadFile } from "unifig";\nglobalThis.result = (await loadFile("unifig.yml")).var1;',
    "envalid.mjs": `import { bool, cleanEnv, num, port, str, url } from "envalid";\n${dotenv}
      globalThis.result = cleanEnv(process.env, { ${each(({ name, envalid }) => `${name}: ${envalid},`)} }).VAR_1;`,
    "convict.mjs": `import convict from "convict";\n${dotenv}
      const schema = { ${each(({ name, convict }) => `${name}: { format: ${convict}, default: null, env: "${name}" },`)} };
      globalThis.result = convict(schema).validate().get("VAR_1");`,
    "node-config.mjs": `${dotenv}\nglobalThis.result = (await import("config")).default.get("VAR_1");`,
    "t3-env.mjs": `import { createEnv } from "@t3-oss/env-core";\nimport { z } from "zod";\n${dotenv}
      globalThis.result = createEnv({ runtimeEnv: process.env, server: { ${each(({ name, zod }) => `${name}: ${zod},`)} } }).VAR_1;`,
    "varlock.mjs":
      'import "varlock/auto-load";\nimport { ENV } from "varlock/env";\nglobalThis.result = ENV.VAR_1;',
    "probe.cjs": PROBE,
  };
}
