import type { Configured } from "../instances/instance.js";
import { keysOf } from "../instances/keys.js";
import type { Planned } from "../manifest/plan.js";
import { fault } from "../problems/fault.js";
import { type Problem, problem } from "../problems/problem.js";
import { shellWord } from "../problems/render.js";
import type { ProviderContext } from "../provider.js";
import { secrecyOf } from "../secrets/names.js";
import type { Session } from "./entry.js";

/** Whether each secret or public variable is secret, by its name and its keys at every provider that is not remote. */
function secretKeysOf({ instances, plan: { variables } }: Session): Map<string, boolean> {
  const nearby = [...instances.values()].filter(({ provider }) => !provider.remote);
  const marked = [
    ...variables.filter((each) => each.public),
    ...variables.filter((each) => each.secrecy.masked),
  ];
  return new Map(
    marked.flatMap((variable) => {
      const keys = nearby.flatMap((each) => keysOf(variable, each, each.fixed).map(({ key }) => key));
      return [variable.name, ...keys].map((key) => [key, variable.secrecy.masked] as const);
    }),
  );
}

/** The keys that the manifest's variables have at a provider. */
export function declaredKeys({ instance, configured }: Configured, { plan }: Session): Set<string> {
  return new Set(plan.variables.flatMap((each) => keysOf(each, instance, configured).map(({ key }) => key)));
}

/** The context of one call to a provider, and a way to abort its signal. `askers` has the variable behind each key. */
export function contextFor(
  target: Configured,
  session: Session,
  askers?: ReadonlyMap<string, Planned>,
  warnings: Problem[] = session.report.warnings,
): { context: ProviderContext; abort(reason?: unknown): void } {
  const { instance, configured } = target;
  const { dir, cwd, readText } = session;
  // Made on first use: most loads never need one, and Node loads the class lazily.
  let controller: AbortController | undefined;
  const control = (): AbortController => {
    controller ??= new AbortController();
    return controller;
  };
  let secretKeys: Map<string, boolean> | undefined;
  const context: ProviderContext = {
    env: session.plan.env,
    options: configured.options,
    processEnv: session.processEnv,
    dir,
    cwd,
    get signal() {
      return control().signal;
    },
    warn({ key, code = "suspect_value", message, hint, location }) {
      const variable = key === undefined ? undefined : askers?.get(key)?.name;
      const headline = key === undefined ? message : `${variable ?? key} ${message}`;
      warnings.push(problem(code, headline, { hint, location, variable, provider: instance.name }));
    },
    readFile: (file, from) =>
      readText?.(file, { ...from, cwd }) ?? {
        file,
        state: "failed",
        fault: fault("file_unreadable", `${file} cannot be read without a file system`),
      },
    once<T>(name: string, make: () => T): T {
      if (!instance.memory.has(name)) instance.memory.set(name, make());
      // A provider uses each name for one thing.
      return instance.memory.get(name) as T;
    },
    commandLine: (words) => `unifig ${words} --env ${shellWord(session.plan.selected)}${session.flags}`,
    declaredKeys: () => declaredKeys(target, session),
    isSecret(key) {
      secretKeys ??= secretKeysOf(session);
      return secretKeys.get(key) ?? (secrecyOf({ name: key }).masked || session.supplied?.get(key) === true);
    },
    manifestValue(key) {
      const given = askers?.get(key)?.value;
      return given && { value: given.data, location: given.at };
    },
  };
  return { context, abort: (reason) => control().abort(reason) };
}
