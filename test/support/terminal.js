import { CLI, start } from "./sandbox.js";

/** Starts the command on a real pseudo-terminal, through the system's `script`. */
export function onTerminal(box, args, { columns = 80, env } = {}) {
  const line = `stty cols ${columns}; exec '${process.execPath}' '${CLI}' ${args}`;
  const scriptArgs =
    process.platform === "linux" ? ["-qec", line, "/dev/null"] : ["-q", "/dev/null", "sh", "-c", line];
  return start("script", scriptArgs, {
    cwd: box.dir,
    env: { TERM: "xterm", SHELL: "/bin/sh", ...env },
    input: false,
  });
}
