import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { Plugin } from "esbuild";
import { defineConfig, type Options } from "tsup";
import pkg from "./package.json";
import { BUILT_IN } from "./src/load/origin.js";
import { manifestSchema } from "./src/manifest/schema.js";
import { optionTable } from "./src/resolve/options.js";

// Loading modules is most of the cost of starting up, so each entry point is one file with its
// dependencies inside it, and the package has none to install.

const bundled = new Set<string>();

const bundling: Plugin = {
  name: "bundling",
  setup(build) {
    // yaml's ES module build can be tree-shaken, and needs nothing from Node.
    build.onResolve({ filter: /^yaml$/ }, () => ({
      path: `${process.cwd()}/node_modules/yaml/browser/dist/index.js`,
      sideEffects: false,
    }));
    // Only dotenv's parser is used; the Node modules that it loads are for its other functions.
    build.onResolve({ filter: /^(?:fs|path|os|url)$/ }, ({ importer, path }) =>
      /node_modules[\\/]dotenv[\\/]/.test(importer) ? { path, namespace: "unused" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "module.exports = {};" }));
    build.onLoad({ filter: /node_modules/ }, ({ path }) => {
      bundled.add(/^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0] ?? path);
      return undefined;
    });
  },
};

/** How providers import their SDKs. `optional` hides them from webpack, which would warn of each missing one. */
function sdkImports(optional: boolean): Plugin {
  return {
    name: "sdk-imports",
    setup(build) {
      build.onLoad({ filter: /providers[\\/]\w+\.ts$/ }, ({ path }) => {
        // Jest cannot run import() in CommonJS.
        const call =
          build.initialOptions.format === "cjs"
            ? "require("
            : `await import(${optional ? "/* webpackIgnore: true */ " : ""}`;
        return { contents: readFileSync(path, "utf8").replaceAll("await import(", call), loader: "ts" };
      });
    },
  };
}

function writeLicences(): void {
  const notices = [...bundled].sort().map((dir) => {
    const { name, version } = JSON.parse(readFileSync(`${dir}/package.json`, "utf8"));
    const file = readdirSync(dir).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} is bundled but has no licence file`);
    return `${name} ${version}\n\n${readFileSync(`${dir}/${file}`, "utf8").trim()}\n`;
  });
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join(`\n${"-".repeat(80)}\n\n`));
}

rmSync("dist", { recursive: true, force: true });
const tables = Object.entries(BUILT_IN).map(([kind, make]) => [kind, optionTable(make())]);
writeFileSync("schema.json", `${JSON.stringify(manifestSchema(Object.fromEntries(tables)), null, 1)}\n`);

const main = { index: "src/index.ts" };
const remote = Object.keys(BUILT_IN).filter((kind) => BUILT_IN[kind]?.().remote);
const others = Object.fromEntries([
  ...readdirSync("src/entries").map((file) => [file.replace(/\.ts$/, ""), `src/entries/${file}`]),
  ...remote.map((kind) => [kind, `providers/${kind}.ts`]),
]);

const shared = (optionalSdks: boolean): Options => ({
  format: ["esm", "cjs"],
  target: "node20",
  splitting: false,
  removeNodeProtocol: false,
  external: Object.keys(pkg.peerDependencies),
  esbuildPlugins: [bundling, sdkImports(optionalSdks)],
  onSuccess: async () => writeLicences(),
});

export default defineConfig([
  { ...shared(true), entry: main },
  {
    ...shared(false),
    entry: others,
    dts: { entry: { ...main, ...others, register: "src/cli/register.ts" } },
  },
  { ...shared(true), entry: { cli: "src/cli/main.ts", register: "src/cli/register-sync.ts" }, format: "cjs" },
  { ...shared(true), entry: { register: "src/cli/register.ts" }, format: "esm" },
]);
