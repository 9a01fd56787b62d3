// The additions to a Next.js config.
import { basename } from "node:path";
import type { FrameworkProject } from "../project.js";
import type { LoaderOptions } from "./loader.js";

type Hook = (metadata: { distDir: string }) => Promise<void>;
type WebpackConfig = { module: { rules: object[] } };

/** The settings of Next.js that are read or extended. */
export interface NextConfig {
  readonly output?: string;
  readonly turbopack?: { readonly rules?: Readonly<Record<string, unknown>> };
  readonly webpack?: ((config: WebpackConfig, context: { isServer: boolean }) => WebpackConfig) | null;
  readonly compiler?: { readonly runAfterProductionCompile?: Hook };
  readonly outputFileTracingIncludes?: Readonly<Record<string, readonly string[]>>;
}

/** The config with the loader on the generated modules, for Turbopack and for webpack. */
export function withLoader(
  config: NextConfig,
  { serverModule, publicModule }: FrameworkProject,
  stateFile: string,
): NextConfig {
  const use = (role: LoaderOptions["role"]) => [
    { loader: "unifig/runtime/loader", options: { role, stateFile } },
  ];
  const rules = {
    [basename(publicModule)]: { loaders: use("public") },
    [basename(serverModule)]: [
      { condition: "browser", loaders: use("client") },
      { condition: { not: "browser" }, loaders: use("server") },
    ],
  };
  return {
    ...config,
    turbopack: { ...config.turbopack, rules: { ...config.turbopack?.rules, ...rules } },
    webpack(webpack, context) {
      webpack.module.rules.push(
        { test: publicModule, enforce: "pre", use: use("public") },
        { test: serverModule, enforce: "pre", use: use(context.isServer ? "server" : "client") },
      );
      return config.webpack?.(webpack, context) ?? webpack;
    },
  };
}

/** The config with files to ship beside a standalone server, and a function to call once the code is compiled. */
export function withBuildSteps(
  config: NextConfig,
  shipped: readonly string[],
  afterCompile: Hook,
): NextConfig {
  const traced = config.outputFileTracingIncludes;
  return {
    ...config,
    outputFileTracingIncludes: { ...traced, "/**": [...(traced?.["/**"] ?? []), ...shipped] },
    compiler: {
      ...config.compiler,
      async runAfterProductionCompile(metadata) {
        await config.compiler?.runAfterProductionCompile?.(metadata);
        await afterCompile(metadata);
      },
    },
  };
}
