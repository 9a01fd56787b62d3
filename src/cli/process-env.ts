import { writeSync } from "node:fs";
import { pipeline } from "../load/pipeline.js";
import { manifestId, recordOf, SUPPLIED } from "../load/supplied.js";
import { UnifigError } from "../problems/error.js";
import { own } from "../records.js";
import type { Coroutine } from "../resolve/coroutine.js";
import { type PassedOn, passedOn } from "./passthrough.js";
import { failure, findProject, type Loaded, settle } from "./project.js";

/** The process environment with a load's values and `extra` in it, and the record of those; throws for a value that it cannot hold. */
export function environmentOf(
  { entries, session }: Pick<Loaded, "entries" | "session">,
  extra: ReadonlyMap<string, PassedOn>,
): NodeJS.ProcessEnv {
  const values = new Map([...extra].map(([name, { value }]) => [name, value]));
  const names = new Map([
    ...(session.supplied ?? []),
    ...[...extra].map(([name, { secret }]) => [name, secret] as const),
  ]);
  for (const { variable, converted, secret, attempts } of entries) {
    if (!converted) continue;
    values.set(variable.name, converted.envText);
    const found = attempts.at(-1);
    const isUsersOwn =
      session.instances.get(found?.provider ?? "")?.kind === "env" &&
      own(session.processEnv, variable.name) === converted.raw;
    if (!isUsersOwn) names.set(variable.name, secret);
  }
  for (const [name, value] of values) {
    if (value.includes("\0"))
      throw failure(
        "invalid_value",
        `${name} holds a NUL character, which an environment cannot`,
        "Keep it in base64",
        name,
      );
  }
  const environment = { ...session.processEnv, ...Object.fromEntries(values) };
  const supplied = { env: session.plan.selected, manifest: manifestId(session.plan.variables), names };
  return names.size > 0 ? { ...environment, [SUPPLIED]: recordOf(supplied, environment) } : environment;
}

/** Makes `process.env` equal to `environment`. */
export function replaceProcessEnv(environment: NodeJS.ProcessEnv): void {
  for (const name of Object.keys(process.env))
    if (!Object.hasOwn(environment, name)) delete process.env[name];
  Object.assign(process.env, environment);
}

/** Checks the config and puts it into `process.env`, or ends the process before the application starts. */
export function* fillEnvironment(sync: boolean): Coroutine<void> {
  try {
    const project = findProject(process.env.UNIFIG_FILE || undefined);
    const loaded = settle(
      yield* pipeline<object>(project.origin, { env: undefined, options: {}, sync }),
      project,
    );
    replaceProcessEnv(environmentOf(loaded, passedOn(loaded)));
  } catch (error) {
    if (!(error instanceof UnifigError)) throw error;
    writeSync(2, `${error.message}\n`);
    process.exit(1);
  }
}
