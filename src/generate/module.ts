import { BUILT_IN } from "../../providers/index.js";
import type { Home } from "../load/bind.js";
import { builtIn } from "../manifest/check-rules.js";
import { allLayers, allSettings, type Manifest } from "../manifest/manifest.js";
import { planFor } from "../manifest/plan.js";
import { own } from "../records.js";

import { jsonInTemplate, PREAMBLE, quote, type Texts, TYPE_IMPORT, textOf } from "./code.js";
import { configType, customTypeNames } from "./types.js";

/** The providers, types and options that read files. */
const READS_FILES = [
  "dotenv",
  "files",
  "age",
  "command",
  "configFile",
  "path",
  "fileSuffix",
  "tokenFile",
  "jwtFile",
];

/** The entry points of what needs a parser, which other modules should not load. */
const APART = { yaml: "unifig/runtime/yaml", configFile: "unifig/config-file" };

/** Whether any of these providers and types, or any option, needs the file system, which `unifig/runtime` lacks. */
function needsNode(manifest: Manifest, names: readonly string[]): boolean {
  const options = allLayers(manifest).flatMap((layer) =>
    Object.values(layer.options ?? {}).flatMap(Object.keys),
  );
  return [...names, ...options].some((name) => READS_FILES.includes(name));
}

/** Each exported function: what it returns for a config `$`, the type of its options, and its description. */
const FUNCTIONS = {
  load: [
    "Promise<$>",
    "LoadOptions",
    "Loads the config, or rejects with a UnifigError that lists every problem.",
  ],
  loadSync: ["$", "LoadOptions", "Loads without `await`; reaching a remote provider is a problem."],
  check: [
    "Promise<unifig.CheckResult<$>>",
    "LoadOptions",
    "Loads, and reports bad config instead of throwing.",
  ],
  watch: ["Promise<unifig.Watcher<$>>", "WatchOptions", "Loads, then keeps the config fresh."],
  lazy: ["$", "LoadOptions", "A config that loads itself, synchronously and once, when it is first used."],
} as const;

/** The built-in kinds behind every name that any chain holds. */
function kindsInUse(manifest: Manifest): string[] {
  const layers = allLayers(manifest);
  const bare = { ...manifest, variables: [] };
  const names = new Set([
    ...Object.keys(manifest.envs ?? { development: {} }).flatMap(
      (env) => planFor(bare, env, [])?.chain ?? [],
    ),
    ...manifest.variables.flatMap(allSettings).flatMap(({ providers }) => providers ?? []),
  ]);
  const kinds = [...names].flatMap((name) => [
    name,
    ...layers.map(({ options }) => String(own(options, name)?.kind?.data)),
  ]);
  return Object.keys(BUILT_IN).filter((kind) => kinds.includes(kind));
}

// Names such as `enum` and `string` cannot be bound as they are.
const local = (name: string): string => `$${name}`;

function imports(all: readonly string[], inNode: boolean): string[] {
  const runtime = inNode ? "unifig/runtime/node" : "unifig/runtime";
  const modules = new Map([[runtime, ["bind"]]]);
  for (const name of all) {
    const module = own(BUILT_IN, name)?.().remote ? `unifig/${name}` : (own(APART, name) ?? runtime);
    modules.set(module, [...(modules.get(module) ?? []), `${name} as ${local(name)}`]);
  }
  return [...modules].map(([module, names]) => `import { ${names.join(", ")} } from "${module}";`);
}

function signature(name: keyof typeof FUNCTIONS, custom: boolean): string {
  const [result, options] = FUNCTIONS[name];
  if (!custom) return `unifig.Loader<Config>["${name}"]`;
  const parameters = `env: string | undefined, options: unifig.${options}<Config<Types>> & { readonly types: Types }`;
  return `<Types extends CustomTypes>(${parameters}) => ${result.replace("$", "Config<Types>")}`;
}

/** The module that loads a manifest. */
export function moduleTexts(manifest: Manifest, dir: string, home: Home): Texts {
  const { variables, ...head } = manifest;
  const kinds = kindsInUse(manifest);
  const used = variables.flatMap(({ type, items }) => [type, items ?? []].flat());
  const types = [...new Set(used.filter((name) => builtIn(name)).map(String))].sort();
  const custom = customTypeNames(variables).length > 0;
  const inNode = needsNode(manifest, [...kinds, ...types]);
  const importLines = imports([...kinds, ...types], inNode);
  const table = (names: readonly string[]): string =>
    `{ ${names.map((name) => `${name}: ${local(name)}`).join(", ")} }`;
  const loader = (typeArgument: string): string[] => [
    `const loader = bind${typeArgument}({`,
    `  dir: ${quote(dir)},`,
    ...(inNode ? [`  home: ${quote(home)},`] : []),
    `  providers: ${table(kinds)},`,
    `  types: ${table(types)},`,
    // JSON is quicker to read at start-up than the same data as code.
    "  manifest: JSON.parse(`{",
    ...Object.entries(head).flatMap(([key, value]) =>
      value === undefined ? [] : `    "${key}": ${jsonInTemplate(value)},`,
    ),
    '    "variables": [',
    ...variables.map(
      (variable, index) => `      ${jsonInTemplate(variable)}${index < variables.length - 1 ? "," : ""}`,
    ),
    "    ]",
    "  }`),",
    "});",
  ];
  // The keys of FUNCTIONS, which Object.keys widens to strings.
  const names = Object.keys(FUNCTIONS) as (keyof typeof FUNCTIONS)[];
  const exported = (line: (name: keyof typeof FUNCTIONS) => string): string[] =>
    names.flatMap((name) => [`/** ${FUNCTIONS[name][2]} */`, `export ${line(name)};`]);
  return {
    ts: textOf(
      [...PREAMBLE, TYPE_IMPORT, ...importLines],
      configType(manifest),
      loader(custom ? "<never>" : "<Config>"),
      exported((name) => `const ${name}: ${signature(name, custom)} = loader.${name}`),
    ),
    js: textOf(
      [...PREAMBLE, ...importLines],
      loader(""),
      exported((name) => `const ${name} = loader.${name}`),
    ),
    declarations: textOf(
      [...PREAMBLE, TYPE_IMPORT],
      configType(manifest),
      exported((name) => `declare const ${name}: ${signature(name, custom)}`),
    ),
  };
}
