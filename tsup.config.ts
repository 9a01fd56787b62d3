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

/** Importing a Node module reads all of its lazy exports, which for `fs` loads every kind of stream. */
const lazyBuiltIns: Plugin = {
  name: "lazy-built-ins",
  setup(build) {
    if (build.initialOptions.format === "cjs") return;
    build.onLoad({ filter: /src[\\/](?:text|load|manifest)[\\/]/ }, ({ path }) => {
      const source = readFileSync(path, "utf8").replace(
        /^import (\{.*\}) from ("node:\w+");/gm,
        "const $1 = builtIn($2);",
      );
      return { contents: `import { builtIn } from "built-in";${source}`, loader: "ts" };
    });
    build.onResolve({ filter: /^built-in$/ }, ({ path }) => ({ path, namespace: path, sideEffects: false }));
    // getBuiltinModule came with Node 20.16.
    build.onLoad({ filter: /./, namespace: "built-in" }, () => ({
      contents: `import Module from "node:module";
        export const builtIn = (id) => process.getBuiltinModule?.(id) ?? Module.createRequire(process.execPath)(id);`,
    }));
  },
};

/** In CommonJS, import() starts the ES module loader, and fails under Jest; require does neither. */
const lazyRequires: Plugin = {
  name: "lazy-requires",
  setup(build) {
    if (build.initialOptions.format !== "cjs") return;
    build.onLoad({ filter: /(?:providers[\\/][\w\\/]+|cli[\\/]main)\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll("await import(", "require("),
      loader: "ts",
    }));
  },
};

const separateCommands: Plugin = {
  name: "separate-commands",
  setup: (build) =>
    build.onResolve({ filter: /commands\/others\.js$/ }, () => ({ path: "./commands.cjs", external: true })),
};

/** The main entry holds every provider, and webpack would warn of each SDK that is not installed. */
const hideSdksFromWebpack: NonNullable<Options["plugins"]>[number] = {
  name: "hide-sdks-from-webpack",
  renderChunk: (code, { path }) =>
    path.endsWith("index.js")
      ? { code: code.replace(/import\((?=\s*"@)/g, "import(/* webpackIgnore: true */") }
      : undefined,
};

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

const library = Object.fromEntries([
  ["index", "src/index.ts"],
  ...readdirSync("src/entries").map((file) => [file.replace(/\.ts$/, ""), `src/entries/${file}`]),
]);
const register = "src/cli/register.ts";

const shared: Options = {
  target: "node20",
  splitting: false,
  minify: true,
  removeNodeProtocol: false,
  external: Object.keys(pkg.peerDependencies),
  esbuildPlugins: [bundling, lazyBuiltIns, lazyRequires, separateCommands],
  // Node prints the line that an uncaught error came from, so lines are kept short.
  esbuildOptions: (options) => Object.assign(options, { lineLimit: 120 }),
  plugins: [hideSdksFromWebpack],
  onSuccess: async () => writeLicences(),
};

export default defineConfig([
  {
    ...shared,
    entry: library,
    format: ["esm", "cjs"],
    dts: !process.env.QUICK && { entry: { ...library, register } },
  },
  { ...shared, entry: { register }, format: "esm" },
  {
    ...shared,
    entry: {
      cli: "src/cli/main.ts",
      commands: "src/cli/commands/others.ts",
      register: "src/cli/register-sync.ts",
    },
    format: "cjs",
  },
]);
