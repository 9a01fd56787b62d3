import type { Planned } from "../manifest/plan.js";
import { problem } from "../problems/problem.js";
import type { ProviderContext } from "../provider.js";
import { declaredSecret, soundsSecret } from "../secrets/names.js";
import { keysOf } from "./keys.js";
import type { Query } from "./needs.js";
import type { Session } from "./session.js";

const secretKeys = new WeakMap<Session, Map<string, boolean>>();

/** Whether each secret or public variable is secret, by its name and its keys at every provider that is not remote. */
function secretKeysOf(session: Session): Map<string, boolean> {
  const known = secretKeys.get(session);
  if (known) return known;
  const nearby = [...session.instances.values()].filter(({ provider }) => !provider.remote);
  const keys = (variable: Planned) =>
    nearby.flatMap((instance) => keysOf(variable, instance, instance.fixed).map(({ key }) => key));
  const marked = (variables: readonly Planned[], secret: boolean) =>
    variables.flatMap((variable) => [variable.name, ...keys(variable)].map((key) => [key, secret] as const));
  const { variables } = session.plan;
  const found = new Map([
    ...marked(
      variables.filter((each) => each.public),
      false,
    ),
    ...marked(variables.filter(declaredSecret), true),
  ]);
  secretKeys.set(session, found);
  return found;
}

/** The context of one call to a provider, and a way to abort its signal. `askers` has the variable behind each key. */
export function contextFor(
  { instance, configured }: Omit<Query, "requests">,
  askers: ReadonlyMap<string, Planned>,
  session: Session,
): { context: ProviderContext; abort(reason?: unknown): void } {
  // Made on first use: most loads never need one, and Node loads the class lazily.
  let controller: AbortController | undefined;
  const control = (): AbortController => {
    controller ??= new AbortController();
    return controller;
  };
  const context: ProviderContext = {
    env: session.plan.env,
    options: configured.options,
    processEnv: session.processEnv,
    dir: session.dir,
    cwd: session.cwd,
    get signal() {
      return control().signal;
    },
    warn({ key, code = "suspect_value", message, hint, location }) {
      const variable = key === undefined ? undefined : askers.get(key)?.name;
      const headline = key === undefined ? message : `${variable ?? key} ${message}`;
      session.report.warnings.push(
        problem(code, headline, { hint, location, variable, provider: instance.name }),
      );
    },
    isSecret: (key) =>
      secretKeysOf(session).get(key) ?? (soundsSecret(key) || session.supplied?.get(key) === true),
    manifestValue(key) {
      const given = askers.get(key)?.value;
      return given && { value: given.data, location: given.at };
    },
  };
  return { context, abort: (reason) => control().abort(reason) };
}
