import { writeSync } from "node:fs";
import { toEnv } from "../config/views.js";
import { pipeline } from "../load/pipeline.js";
import { UnifigError } from "../problems/error.js";
import type { Task } from "../resolve/task.js";
import { failure, findManifest, settle } from "./project.js";

/** The values as a process environment; throws for one that an environment cannot hold. */
export function environmentOf(config: object): Record<string, string> {
  const values = toEnv(config);
  const name = Object.keys(values).find((each) => values[each]?.includes("\0"));
  if (name)
    throw failure(
      "invalid_value",
      `${name} holds a NUL character, which an environment cannot`,
      "Keep it in base64",
      name,
    );
  return values;
}

/** Checks the config and puts it into `process.env`, or ends the process before the application starts. */
export function* fillEnvironment(sync: boolean): Task<void> {
  try {
    const outcome = yield* pipeline<object>(findManifest(process.env.UNIFIG_FILE || undefined), {
      env: undefined,
      options: {},
      sync,
    });
    Object.assign(process.env, environmentOf(settle(outcome).config));
  } catch (error) {
    if (!(error instanceof UnifigError)) throw error;
    writeSync(2, `${error.message}\n`);
    process.exit(1);
  }
}
