import { sensitiveOf } from "../../../resolve/sensitive.js";
import { patternsOf } from "../../../secrets/redact.js";
import type { Command } from "../../command.js";
import { environmentOf } from "../../process-env.js";
import { loadProject } from "../../project.js";
import { redactingStreams } from "./redact.js";
import { supervise } from "./supervise.js";

/** `unifig run` */
export const run: Command<{ redact?: boolean }> = {
  usage: "run <command...>",
  summary: "start a program with the values in its environment",
  example: "run --env production -- node server.js",
  flags: [
    { flags: "--redact", description: "mask secrets in the program's output, which then goes to pipes" },
  ],
  passThrough: true,
  async run(flags, [program = "", ...args]) {
    const loaded = await loadProject(flags);
    // So that a child that loads the manifest itself gets the same environment.
    const selected = flags.env && { UNIFIG_ENV: flags.env };
    return supervise(program, args, {
      env: { ...environmentOf(loaded), ...selected },
      filter: flags.redact
        ? redactingStreams(loaded.entries.flatMap((entry) => sensitiveOf(entry) ?? []).flatMap(patternsOf))
        : undefined,
    });
  },
};
