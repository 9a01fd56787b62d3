import { writeSync } from "node:fs";
import { toEnv } from "../config/views.js";
import { pipeline } from "../load/pipeline.js";
import { manifestId, recordOf, SUPPLIED } from "../load/supplied.js";
import { UnifigError } from "../problems/error.js";
import type { Coroutine } from "../resolve/coroutine.js";
import { failure, findProject, type Loaded, settle } from "./project.js";

/** The process environment with a load's values in it, and the record of them; throws for a value that it cannot hold. */
export function environmentOf({ config, entries, session }: Loaded): NodeJS.ProcessEnv {
  const values = toEnv(config);
  const name = Object.keys(values).find((each) => values[each]?.includes("\0"));
  if (name)
    throw failure(
      "invalid_value",
      `${name} holds a NUL character, which an environment cannot`,
      "Keep it in base64",
      name,
    );
  const names = new Map(session.supplied);
  for (const { variable, converted, secret, attempts } of entries) {
    const found = attempts.at(-1);
    const isUsersOwn =
      session.instances.get(found?.provider ?? "")?.kind === "env" && found?.key === variable.name;
    if (converted && !isUsersOwn) names.set(variable.name, secret);
  }
  const environment = { ...session.processEnv, ...values };
  const supplied = { env: session.plan.selected, manifest: manifestId(session.plan.variables), names };
  return names.size > 0 ? { ...environment, [SUPPLIED]: recordOf(supplied, environment) } : environment;
}

/** Checks the config and puts it into `process.env`, or ends the process before the application starts. */
export function* fillEnvironment(sync: boolean): Coroutine<void> {
  try {
    const outcome = yield* pipeline<object>(findProject(process.env.UNIFIG_FILE || undefined).origin, {
      env: undefined,
      options: {},
      sync,
    });
    const environment = environmentOf(settle(outcome));
    // What is left out was supplied earlier, for another environment.
    for (const name of Object.keys(process.env))
      if (!Object.hasOwn(environment, name)) delete process.env[name];
    Object.assign(process.env, environment);
  } catch (error) {
    if (!(error instanceof UnifigError)) throw error;
    writeSync(2, `${error.message}\n`);
    process.exit(1);
  }
}
