import { existsSync, utimesSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { callerOf } from "../../load/locate.js";
import { UnifigError } from "../../problems/error.js";
import type { Loaded } from "../../project/open.js";
import { contentOf, writeAtomically } from "../../project/output.js";
import { POLL } from "../../project/tracker.js";
import { printError } from "../../terminal.js";
import { portablePath } from "../../text/paths.js";
import { noteBuild, runningBuild } from "../boot.js";
import { BUILDING, type Settings } from "../modules.js";
import {
  FOR_BUILD,
  type FrameworkProject,
  isFirstTime,
  openFrameworkProject,
  type PluginOptions,
  publicModuleFor,
  publicTextsOf,
} from "../project.js";
import { watchEveryResponse } from "../responses.js";
import { isBefore, type NextConfig, withAfterCompile, withLoader, withShipped } from "./config.js";
import { ownEnvironment, placeValues } from "./environment.js";
import type { State } from "./loader.js";
import { PLACED, PROJECT_DIR } from "./names.js";
import { filesToShip, scanAtExit, settingsFile } from "./output.js";
import { checkAtBoot } from "./server.js";

type ConfigFunction<C> = (phase: string, context: never) => C | Promise<C>;

/** One run of Next on one project. */
interface Target {
  readonly root: string;
  readonly env: string;
  readonly project: FrameworkProject;
  readonly stateFile: string;
}

const hasInstrumentation = (root: string): boolean =>
  [".", "src"].some((folder) =>
    ["ts", "js", "mts", "mjs"].some((ending) => existsSync(join(root, folder, `instrumentation.${ending}`))),
  );

function writeState(
  { root, env, project, stateFile }: Target,
  state: Omit<State, "settings">,
  more: Partial<Settings>,
): void {
  const text = JSON.stringify({
    settings: { env, dir: portablePath(root, dirname(project.manifest)), ...more },
    ...state,
  });
  if (contentOf(stateFile) !== text) writeAtomically(stateFile, text);
}

async function loadAndPlace({ project, env }: Target, offline: boolean): Promise<Loaded> {
  project.files.reset();
  project.generate();
  const loaded = await project.load(env, { ...FOR_BUILD, offline, processEnv: ownEnvironment() });
  placeValues(loaded.entries, loaded.session.plan.selected);
  return loaded;
}

async function build(target: Target, config: NextConfig): Promise<NextConfig> {
  const { root, env, project } = target;
  const isMain = !process.env[BUILDING];
  process.env[BUILDING] = "1";
  const loaded = await loadAndPlace(target, true);
  const built = publicTextsOf(loaded);
  writeState(target, { code: publicModuleFor(loaded, project) }, { built });
  if (config.output === "standalone" && !hasInstrumentation(root))
    project.say(
      "unifig: a standalone server checks its config at boot only if instrumentation.ts calls checkAtBoot, from unifig/next/server",
    );
  const shipping = withShipped(config, filesToShip(loaded, project.project, root));
  if (isBefore(root, "15.4")) {
    if (isMain) scanAtExit(loaded, root, resolve(root, config.distDir ?? ".next"), config);
    return shipping;
  }
  return withAfterCompile(shipping, (distDir) => {
    writeAtomically(settingsFile(resolve(root, distDir)), JSON.stringify({ env, built }));
    scanAtExit(loaded, root, resolve(root, distDir), config);
  });
}

async function develop(target: Target): Promise<void> {
  let loaded: Loaded | undefined;
  async function refresh(): Promise<void> {
    try {
      loaded = await loadAndPlace(target, false);
      writeState(target, { code: publicModuleFor(loaded, target.project) }, { version: Date.now() });
    } catch (error) {
      if (!(error instanceof UnifigError)) throw error;
      printError(error.message);
      writeState(target, { report: error.message }, { version: Date.now() });
    }
    // webpack does not watch node_modules, where the state is, but it does watch the modules that are made from it.
    for (const path of [target.project.serverModule, target.project.publicModule])
      if (existsSync(path)) utimesSync(path, new Date(), new Date());
  }
  await refresh();
  watchEveryResponse(() => loaded);
  setInterval(() => {
    if (target.project.files.changed()) void refresh();
    // Next resets process.env when it reloads its own dotenv files.
    else if (loaded && !process.env[PLACED]) placeValues(loaded.entries, loaded.session.plan.selected);
  }, POLL).unref();
}

async function configure(
  phase: string,
  config: NextConfig,
  root: string,
  options: PluginOptions,
): Promise<NextConfig> {
  process.env[PROJECT_DIR] = root;
  const isServer = phase === "phase-production-server";
  const isDevelopment = phase === "phase-development-server";
  if (isServer ? hasInstrumentation(root) : !isDevelopment && phase !== "phase-production-build")
    return config;

  const saved = isServer ? contentOf(settingsFile(resolve(root, config.distDir ?? ".next"))) : undefined;
  if (saved) noteBuild(JSON.parse(saved));
  const env =
    ownEnvironment().UNIFIG_ENV?.trim() ||
    runningBuild()?.env ||
    (isDevelopment ? "development" : "production");
  // A build reads its config again in its workers, which have nothing new to say.
  const project = openFrameworkProject(root, options, process.env[BUILDING] ? () => {} : printError);
  const target = { root, env, project, stateFile: join(root, "node_modules/.cache/unifig", `${phase}.json`) };
  if (isServer) {
    if (isFirstTime(`start ${root}`))
      await checkAtBoot(async () => (await project.load(env, { processEnv: ownEnvironment() })).config);
    return config;
  }
  if (isDevelopment && isFirstTime(`dev ${root}`)) await develop(target);
  return withLoader(isDevelopment ? config : await build(target, config), project, target);
}

/** Wraps a Next.js config, as its outermost wrapper: it supplies unifig.public, and keeps the server module and secrets out of the client. */
export function withUnifig<C extends object>(
  config?: C | ConfigFunction<C>,
  options: PluginOptions = {},
): (phase: string, context: never) => Promise<C> {
  // Next does not tell a config its folder, which `next build DIR` sets apart from the working directory.
  const caller = callerOf(withUnifig);
  const root = caller && basename(caller).startsWith("next.config.") ? dirname(caller) : process.cwd();
  return async (phase, context) => {
    const given = typeof config === "function" ? await config(phase, context) : config;
    try {
      // C is Next's own type of a config, of which NextConfig is a part.
      return (await configure(phase, given ?? {}, root, options)) as C;
    } catch (error) {
      // Next prints the stack, which would add nothing to the report.
      throw error instanceof UnifigError ? Object.assign(error, { stack: error.message }) : error;
    }
  };
}
