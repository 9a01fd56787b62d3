import { existsSync, readFileSync } from "node:fs";
import type { IncomingMessage, ServerResponse } from "node:http";
import { basename, dirname, relative, resolve } from "node:path";
import { unescape as decoded } from "node:querystring";
import { readSupplied, withoutSupplied } from "../load/supplied.js";
import type { Loaded } from "../project/open.js";
import { replaceProcessEnv } from "../project/process-env.js";
import { POLL } from "../project/tracker.js";
import { filesUnder } from "../project/walk.js";
import { BUILDING, clientImportError, wrapServerModule } from "./modules.js";
import {
  FOR_BUILD,
  type FrameworkProject,
  openFrameworkProject,
  type PluginOptions,
  publicModuleFor,
  refuseLeaks,
} from "./project.js";

// The parts of Vite that are used, so that neither these types nor this package need it.
interface ModuleGraph {
  invalidateAll(): void;
}
interface DevServer {
  readonly middlewares: {
    use(handler: (request: IncomingMessage, response: ServerResponse, next: () => void) => void): void;
  };
  readonly moduleGraph: ModuleGraph;
  readonly environments?: Readonly<
    Record<string, { readonly moduleGraph: ModuleGraph; readonly hot: { send(message: object): void } }>
  >;
  readonly ws: { send(message: object): void };
}
interface HookContext {
  readonly environment?: { readonly config: { readonly consumer: string } };
}
type Output = Readonly<Record<string, { readonly code?: string; readonly source?: string | Uint8Array }>>;

/** The manifest and the dotenv files lie in the folder that the development server serves. */
function isPrivate(
  { url = "", headers }: IncomingMessage,
  { files, serverModule }: FrameworkProject,
): boolean {
  const name = basename(decoded(url.replace(/[?#].*/, ""))).toLowerCase();
  const isImport = headers["sec-fetch-dest"] === "script";
  return [...files.paths(), ...(isImport ? [] : [serverModule])].some(
    (path) => basename(path).toLowerCase() === name,
  );
}

/** The Vite plug-in: it supplies unifig.public, and keeps the server module and secrets out of the client. */
export function unifig(options: PluginOptions = {}): { readonly name: string } {
  let project: FrameworkProject;
  let env = "development";
  let building = false;
  let serverOnly = false;
  let publicDir = "";
  // Vitest runs tests in Node, even those that it transforms as client code.
  let underVitest = false;
  let state: { loaded: Loaded; code: string } | { error: unknown };
  let timer: NodeJS.Timeout | undefined;

  async function refresh(): Promise<void> {
    try {
      project.files.reset();
      project.generate();
      const loaded = await project.load(env, { ...FOR_BUILD, offline: building });
      state = { loaded, code: publicModuleFor(loaded, project) };
    } catch (error) {
      state = { error };
    }
  }

  function current(): { loaded: Loaded; code: string } {
    if ("error" in state) throw state.error;
    return state;
  }

  const isClient = ({ environment }: HookContext, ssr?: boolean): boolean =>
    (environment ? environment.config.consumer === "client" : !ssr) && !underVitest;

  const plugin = {
    name: "unifig",
    enforce: "pre",

    config(_: unknown, { mode, command }: { mode: string; command: string }): void {
      env = process.env.UNIFIG_ENV?.trim() || mode;
      building = command === "build";
      // Vite would build what `unifig run` supplied for another environment into import.meta.env.
      const supplied = readSupplied(process.env);
      if (supplied && supplied.env !== env) replaceProcessEnv(withoutSupplied(process.env, supplied));
    },

    configResolved(config: {
      root: string;
      publicDir: string;
      build: { ssr: unknown };
      plugins: readonly { name: string }[];
    }): void {
      underVitest = config.plugins.some(({ name }) => name.startsWith("vitest"));
      project = openFrameworkProject(config.root, options);
      [serverOnly, publicDir] = [Boolean(config.build.ssr), config.publicDir];
    },

    async buildStart(): Promise<void> {
      await refresh();
      if (!building) return;
      current();
      process.env[BUILDING] = "1";
    },

    configureServer(server: DevServer): void {
      server.middlewares.use((request, response, next) =>
        isPrivate(request, project)
          ? response.writeHead(403).end("Unifig keeps this file from browsers")
          : next(),
      );
      timer = setInterval(async () => {
        if (!project.files.changed()) return;
        await refresh();
        for (const { moduleGraph, hot } of Object.values(
          server.environments ?? { client: { moduleGraph: server.moduleGraph, hot: server.ws } },
        )) {
          moduleGraph.invalidateAll();
          hot.send({ type: "full-reload" });
        }
      }, POLL).unref();
    },

    resolveId(
      this: HookContext,
      id: string,
      importer?: string,
      { ssr, scan }: { ssr?: boolean; scan?: boolean } = {},
    ): void {
      if (/^unifig(?:\/|$)/.test(id) && !scan && isClient(this, ssr))
        throw clientImportError(id, importer && relative(".", importer));
    },

    load(this: HookContext, id: string, { ssr }: { ssr?: boolean } = {}): string | undefined {
      const path = resolve(id.replace(/\?.*/, ""));
      if (path === project.publicModule) return current().code;
      if (path !== project.serverModule) return undefined;
      if (isClient(this, ssr)) throw clientImportError(basename(path));
      // A build may be deployed anywhere, and finds its files as any bundle does.
      return wrapServerModule(readFileSync(path, "utf8"), "underVite", {
        env,
        dir: building ? undefined : dirname(project.manifest),
      });
    },

    generateBundle: {
      order: "post",
      handler(this: HookContext, _: unknown, output: Output): void {
        if (!isClient(this, serverOnly)) return;
        const built = Object.entries(output).map(([name, { code, source }]): [string, Buffer] => [
          name,
          Buffer.from(code ?? source ?? ""),
        ]);
        const copied = publicDir && existsSync(publicDir) ? [...filesUnder(publicDir, false)] : [];
        refuseLeaks(current().loaded, [
          ...built,
          ...copied.map((path): [string, Buffer] => [relative(".", path), readFileSync(path)]),
        ]);
      },
    },

    closeBundle: {
      order: "post",
      handler(): void {
        clearInterval(timer);
        delete process.env[BUILDING];
      },
    },
  };
  return plugin;
}
