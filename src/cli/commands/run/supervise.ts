import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";
import type { Readable, Transform } from "node:stream";
import spawn from "cross-spawn";
import { printable } from "../../../problems/problem.js";
import { propertiesOf } from "../../../records.js";
import { remark } from "../../terminal.js";
import { groupSignalProbe } from "./group-signals.js";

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

/** How to start a program. */
export interface Launch {
  readonly env: NodeJS.ProcessEnv;
  /** Makes a stream for its output to go through; without it, the program has the terminal itself. */
  readonly filter?: () => Transform;
}

/** How long the output may stay open and silent after the program has ended, held by a daemon that it left. */
const LINGER = 500;

function relay(child: ChildProcess, from: Readable | null, filter: Transform, to: NodeJS.WriteStream): void {
  if (!from) return;
  from.pipe(filter).pipe(to);
  // With no reader left, the program must get a broken pipe of its own.
  to.on("error", () => {
    from.destroy();
    filter.unpipe(to).resume();
  });
  child.once("exit", () => {
    let heard = true;
    from.on("data", () => {
      heard = true;
    });
    const timer = setInterval(() => {
      if (!heard && !from.isPaused()) {
        from.unpipe(filter).destroy();
        filter.end();
      }
      heard = from.isPaused();
    }, LINGER).unref();
    from.once("close", () => clearInterval(timer));
  });
}

/** Runs a program on this terminal, passes signals on, and gives its exit status as a shell would. */
export function supervise(
  program: string,
  args: readonly string[],
  { env, filter }: Launch,
): Promise<number> {
  const probe = groupSignalProbe();
  let child: ChildProcess | undefined;
  const forward = async (signal: NodeJS.Signals): Promise<void> => {
    if (!(await probe.saw(signal))) child?.kill(signal);
  };
  for (const signal of process.platform === "win32" ? FORWARDED.slice(0, 3) : FORWARDED)
    process.on(signal, forward);
  return new Promise<number>((resolve) => {
    try {
      child = spawn(program, args, { env, stdio: filter ? ["inherit", "pipe", "pipe"] : "inherit" });
    } catch (error) {
      return resolve(cannotStart(program, error));
    }
    if (filter) {
      relay(child, child.stdout, filter(), process.stdout);
      relay(child, child.stderr, filter(), process.stderr);
    }
    child.once("error", (error) => resolve(cannotStart(program, error)));
    child.once("exit", (status, signal) => {
      // A shell script stops at Ctrl-C only if its command died of it; status 130 lets the script go on.
      if (signal === "SIGINT")
        process.once("exit", () => process.removeAllListeners(signal).kill(process.pid, signal));
      resolve(signal ? 128 + constants.signals[signal] : (status ?? 1));
    });
  }).finally(probe.stop);
}
