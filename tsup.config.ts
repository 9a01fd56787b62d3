import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import type { BuildOptions, Plugin } from "esbuild";
import { defineConfig, type Options } from "tsup";
import { noteBundled, writeNotices } from "./build/notices.js";
import pkg from "./package.json";
import { BUILT_IN } from "./providers/index.js";
import { optionTable } from "./src/instances/options.js";
import { manifestSchema } from "./src/manifest/schema.js";

// Loading modules is most of the cost of starting up, so each entry point is one file with its dependencies
// inside it. The build chooses which files go in, and never changes their text. Keep the bundles ASCII: one
// other character in a regular expression makes V8 hold the whole file at two bytes each.

const resolving: Plugin = {
  name: "resolving",
  setup(build) {
    // yaml's ES module build can be tree-shaken, and needs nothing from Node.
    build.onResolve({ filter: /^yaml$/ }, () => ({
      path: resolve("node_modules/yaml/browser/dist/index.js"),
      sideEffects: false,
    }));
    build.onResolve({ filter: /^(?:fs|path|os|url)$/ }, ({ importer }) =>
      /node_modules[\\/]dotenv[\\/]/.test(importer) ? { path: resolve("build/empty.cjs") } : undefined,
    );
    // aws4 needs url and querystring only for forms of request that we never make.
    build.onResolve({ filter: /^(?:crypto|url|querystring)$/ }, ({ path, importer }) =>
      /node_modules[\\/]aws4[\\/]/.test(importer)
        ? { path: resolve(path === "crypto" ? "build/aws4-crypto.cjs" : "build/empty.cjs") }
        : undefined,
    );
    build.onResolve({ filter: /^\.\/(?:direct-run|parser)\.js$/ }, ({ path, kind }) =>
      kind === "dynamic-import" ? { path: path.replace(/js$/, "cjs"), external: true } : undefined,
    );
  },
};

/** `sdks` names the file of providers/sdks that `#sdks` stands for. */
function bundles(
  entry: Record<string, string>,
  format: Options["format"],
  sdks: "bundled" | "unbundled" | "none",
): Options {
  const sdkList: Plugin = {
    name: "sdks",
    setup: (build) =>
      build.onResolve({ filter: /^#sdks$/ }, () => ({ path: resolve(`providers/sdks/${sdks}.ts`) })),
  };
  return {
    entry,
    format,
    target: "node20",
    splitting: false,
    removeNodeProtocol: false,
    external: Object.keys(pkg.peerDependencies),
    esbuildPlugins: [sdkList, resolving, noteBundled],
    esbuildOptions(options: BuildOptions, { format }) {
      // In CommonJS, import() starts the ES module loader, and fails under Jest; require does neither.
      if (format === "cjs") options.define = { ...options.define, "import.meta.url": '""' };
      options.supported = { ...options.supported, "dynamic-import": format !== "cjs" };
    },
    onSuccess: async () => writeNotices(),
  };
}

// QUICK is for the edit-and-test loop: it keeps the last declarations, which are most of the build time.
if (!process.env.QUICK) rmSync("dist", { recursive: true, force: true });
const tables = Object.entries(BUILT_IN).map(([kind, make]) => [kind, optionTable(make())]);
writeFileSync("schema.json", `${JSON.stringify(manifestSchema(Object.fromEntries(tables)), null, 1)}\n`);

const {
  register = "",
  "register-sync": registerSync = "",
  ...entries
} = Object.fromEntries(
  readdirSync("src/entries").map((file) => [file.replace(/\.ts$/, ""), `src/entries/${file}`]),
);
const index = "src/index.ts";

export default defineConfig([
  {
    ...bundles(entries, ["esm", "cjs"], "bundled"),
    dts: !process.env.QUICK && { entry: { index, register, ...entries } },
  },
  bundles({ index }, ["esm", "cjs"], "unbundled"),
  bundles({ register }, "esm", "unbundled"),
  bundles({ register: registerSync }, "cjs", "none"),
  bundles(
    { cli: "src/cli/main.ts", "direct-run": "src/cli/direct-run.ts", parser: "src/cli/parser.ts" },
    "cjs",
    "bundled",
  ),
]);
