import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";
import spawn from "cross-spawn";
import { printable } from "../../problems/problem.js";
import { propertiesOf } from "../../records.js";
import { remark } from "../terminal.js";
import { groupWitness } from "./witness.js";

const FORWARDED = ["SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGUSR2"] as const;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "command not found",
  EACCES: "permission denied",
  E2BIG: "its arguments and environment are too large",
};

function cannotStart(program: string, error: unknown): number {
  // Not the message: for a bad environment, Node quotes the value.
  const code = program === "" ? "ENOENT" : String(propertiesOf(error).code);
  remark(`unifig: ${printable(program)}: ${CAUSES[code] ?? `cannot be started (${code})`}`);
  return code === "ENOENT" ? 127 : 126;
}

/** Runs a program on this terminal, passes signals on, and gives its exit status as a shell would. */
export function supervise(program: string, args: readonly string[], env: NodeJS.ProcessEnv): Promise<number> {
  const witness = groupWitness();
  let child: ChildProcess | undefined;
  const forward = async (signal: NodeJS.Signals): Promise<void> => {
    if (!(await witness.saw(signal))) child?.kill(signal);
  };
  for (const signal of process.platform === "win32" ? FORWARDED.slice(0, 3) : FORWARDED)
    process.on(signal, forward);
  return new Promise<number>((resolve) => {
    try {
      child = spawn(program, args, { env, stdio: "inherit" });
    } catch (error) {
      return resolve(cannotStart(program, error));
    }
    child.once("error", (error) => resolve(cannotStart(program, error)));
    child.once("exit", (status, signal) => {
      // A shell script stops at Ctrl-C only if its command died of it; status 130 lets the script go on.
      if (signal === "SIGINT")
        process.once("exit", () => process.removeAllListeners(signal).kill(process.pid, signal));
      resolve(signal ? 128 + constants.signals[signal] : (status ?? 1));
    });
  }).finally(witness.dismiss);
}
