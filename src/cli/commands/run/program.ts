import type { ChildProcess } from "node:child_process";
import type { Readable, Transform } from "node:stream";
import spawn from "cross-spawn";
import { printable } from "../../../problems/problem.js";
import { propertiesOf } from "../../../records.js";
import { printError } from "../../../terminal.js";

/** How to start a program. */
export interface Launch {
  readonly env: NodeJS.ProcessEnv;
  /** Makes a stream for its output to go through; without it, the program has the terminal itself. */
  readonly filter?: () => Transform;
}

/** A program's exit status, or the signal that it died of. */
export type Exit = number | NodeJS.Signals;

/** A program that has been started. */
export interface Program {
  readonly ended: Promise<Exit>;
  kill(signal: NodeJS.Signals): void;
}

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "command not found",
  EACCES: "permission denied",
  E2BIG: "its arguments and environment are too large",
};

/** How long the output may stay open and silent after the program has ended, held by a daemon that it left. */
const LINGER = 500;

function cannotStart(program: string, error: unknown): number {
  // Not the message: for a bad environment, Node quotes the value.
  const code = program === "" ? "ENOENT" : String(propertiesOf(error).code);
  printError(`unifig: ${printable(program)}: ${CAUSES[code] ?? `cannot be started (${code})`}`);
  return code === "ENOENT" ? 127 : 126;
}

function relay(child: ChildProcess, from: Readable | null, filter: Transform, to: NodeJS.WriteStream): void {
  if (!from) return;
  from.pipe(filter).pipe(to);
  // With no reader left, the program must get a broken pipe of its own.
  const onBroken = (): void => {
    from.destroy();
    filter.unpipe(to).resume();
  };
  to.setMaxListeners(0).on("error", onBroken);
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

/** Starts a program, with no shell. */
export function startProgram([program = "", ...args]: readonly string[], { env, filter }: Launch): Program {
  let child: ChildProcess | undefined;
  const ended = new Promise<Exit>((resolve) => {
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
    child.once("exit", (status, signal) => resolve(signal ?? status ?? 1));
  });
  return { ended, kill: (signal) => void child?.kill(signal) };
}
