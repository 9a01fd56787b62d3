import { type ChildProcess, spawn } from "node:child_process";
import { isatty } from "node:tty";

// Long enough for a service manager that signals each process in turn to get round to them all.
const SETTLE = 50;

/** Tells a signal that was sent to this process alone from one that the child got as well. */
export interface Witness {
  saw(signal: NodeJS.Signals): Promise<boolean>;
  dismiss(): void;
}

/**
 * Ctrl-C goes to a whole process group and `kill PID` to one process, and Node cannot tell which a signal
 * was. An idle `cat` in the group can: it dies of the first kind, and still echoes after the second.
 */
export function groupWitness(): Witness {
  // Windows sends console events to every process on the console.
  if (process.platform === "win32") return { saw: async (signal) => signal !== "SIGTERM", dismiss() {} };

  function summon(): { cat: ChildProcess; fate: Promise<NodeJS.Signals | "missing" | null> } {
    const cat = spawn("cat", {
      stdio: ["pipe", "pipe", "ignore"],
      env: { PATH: `/bin:/usr/bin:${process.env.PATH}` },
    });
    cat.stdin?.on("error", () => {});
    return {
      cat,
      fate: new Promise((resolve) =>
        cat.once("error", () => resolve("missing")).once("exit", (_, signal) => resolve(signal)),
      ),
    };
  }

  let current = summon();
  let dismissed = false;
  return {
    async saw(signal) {
      const { cat, fate } = current;
      await new Promise((resolve) => setTimeout(resolve, SETTLE));
      cat.stdin?.write("?");
      const verdict = await Promise.race([
        fate,
        new Promise((resolve) => cat.stdout?.once("data", () => resolve("alive"))),
      ]);
      // With no cat, as in a distroless image, a terminal is the likely sender of the keyboard's signals.
      if (verdict === "missing") return (signal === "SIGINT" || signal === "SIGQUIT") && isatty(0);
      if (verdict !== "alive" && current.cat === cat && !dismissed) current = summon();
      return verdict === signal;
    },
    dismiss() {
      dismissed = true;
      current.cat.kill("SIGKILL");
    },
  };
}
