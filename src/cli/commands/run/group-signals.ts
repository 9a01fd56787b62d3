import { type ChildProcess, spawn } from "node:child_process";

// Long enough for a service manager that signals each process in turn to get round to them all.
const SETTLE = 50;
// A program that is over in this many milliseconds is not worth a second process.
const GRACE = 10;

/** Tells a signal that was sent to this process alone from one that the child got as well. */
export interface SignalProbe {
  saw(signal: NodeJS.Signals): Promise<boolean>;
  stop(): void;
}

interface Cat {
  readonly process: ChildProcess;
  readonly fate: Promise<NodeJS.Signals | "missing" | null>;
}

function startCat(): Cat {
  const env = { PATH: `/bin:/usr/bin:${process.env.PATH}` };
  const cat = spawn("cat", { stdio: ["pipe", "pipe", "ignore"], env });
  cat.stdin?.on("error", () => {});
  const fate: Cat["fate"] = new Promise((resolve) => {
    cat.once("error", () => resolve("missing")).once("exit", (_, signal) => resolve(signal));
  });
  return { process: cat, fate };
}

/**
 * Ctrl-C goes to a whole process group and `kill PID` to one process, and Node cannot tell which a signal
 * was. An idle `cat` in the group can: it dies of the first kind, and still echoes after the second.
 */
export function groupSignalProbe(): SignalProbe {
  // Windows sends console events to every process on the console.
  if (process.platform === "win32") return { saw: async (signal) => signal !== "SIGTERM", stop() {} };

  let current: Cat | undefined;
  let stopped = false;
  const renew = (): void => {
    current = stopped ? undefined : startCat();
  };
  const delay = setTimeout(renew, GRACE);
  return {
    async saw(signal) {
      const cat = current;
      if (!cat) return false;
      await new Promise((resolve) => setTimeout(resolve, SETTLE));
      cat.process.stdin?.write("?");
      const echo = new Promise((resolve) => cat.process.stdout?.once("data", () => resolve("alive")));
      const verdict = await Promise.race([cat.fate, echo]);
      // With no cat, as in a distroless image, a terminal is the likely sender of the keyboard's signals.
      if (verdict === "missing")
        return (signal === "SIGINT" || signal === "SIGQUIT") && (await import("node:tty")).isatty(0);
      if (verdict !== "alive" && current === cat) renew();
      return verdict === signal;
    },
    stop() {
      stopped = true;
      clearTimeout(delay);
      current?.process.kill("SIGKILL");
    },
  };
}
