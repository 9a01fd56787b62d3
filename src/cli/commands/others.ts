import type { Flags } from "../project.js";

/** A command's file: it does the job and gives the exit status. */
type Command = Promise<{ run(flags: never, operands: string[]): Promise<number> }>;

const COMMANDS: Readonly<Record<string, () => Command>> = {
  init: () => import("./init.js"),
  check: () => import("./check.js"),
  explain: () => import("./explain.js"),
  get: () => import("./get.js"),
  export: () => import("./export.js"),
  generate: () => import("./generate.js"),
  lint: () => import("./lint.js"),
  diff: () => import("./diff.js"),
  audit: () => import("./audit.js"),
  scan: () => import("./scan.js"),
  docs: () => import("./docs.js"),
  policy: () => import("./policy.js"),
};

/** Loads one command and runs it. */
export async function perform(name: string, flags: Flags, operands: string[]): Promise<number> {
  const command = await COMMANDS[name]?.();
  // Each command's flags are those that main.ts declares for it.
  return command?.run(flags as never, operands) ?? 2;
}
