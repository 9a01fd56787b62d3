import { describe } from "../../diagnose/messages.js";
import { printable } from "../../problems/problem.js";
import { count, shellWord } from "../../problems/render.js";
import { conclude, print, printError, printProblems } from "../../terminal.js";
import { withWorkspace } from "../../write/workspace.js";
import type { Command } from "../command.js";
import { attempt } from "../project.js";
import { canPrompt } from "../prompt.js";
import { announce, askFor, destinationFor, storeValue } from "../set-value.js";

/** `unifig setup` */
export const setup: Command<{ provider?: string }> = {
  usage: "setup",
  summary: "ask for each required variable that is missing, and store it",
  example: "setup",
  flags: [
    {
      flags: "--provider <name>",
      description: "where to write (default: the first in each chain that can be written)",
    },
  ],

  async run(flags) {
    const asked = new Set<string>();
    // An answer can make another variable required, or complete a provider's options, so each round starts afresh.
    for (;;) {
      const status = await withWorkspace(flags, flags.env, async (workspace) => {
        const outcome = await attempt(workspace.project, flags.env, { pool: workspace.session.pool });
        const names = new Set(
          outcome.problems.flatMap(({ code, variable }) => (code === "missing_required" ? variable : [])),
        );
        const missing = outcome.entries.flatMap(({ variable }) =>
          names.has(variable.name) && !asked.has(variable.name) ? variable : [],
        );
        if (missing.length === 0)
          return conclude(outcome, {}, `${count(outcome.entries.length, "variable")}, nothing missing`);
        if (!canPrompt()) {
          const same = printable(
            `${flags.env ? ` --env ${shellWord(flags.env)}` : ""}${workspace.session.flags}`,
          );
          for (const variable of missing)
            print(printable([variable.name, ...describe(variable)].filter(Boolean).join("  ")));
          printProblems(
            outcome.title,
            outcome.problems.filter(({ code }) => code !== "missing_required"),
          );
          printError(
            `${count(missing.length, "variable")} missing. Run unifig setup${same} in a terminal, or pipe each value to unifig set NAME${same}.`,
          );
          return 1;
        }
        printError(`${count(missing.length, "variable")} to set. An empty answer skips one.`);
        for (const variable of missing) {
          asked.add(variable.name);
          printError("\n");
          const destination = await destinationFor(variable, flags.provider, workspace).catch(
            (error: Error) => printError(error.message),
          );
          if (!destination) continue;
          announce(destination);
          // A plain string may hold a password whatever it is called.
          const hidden =
            variable.secrecy.masked ||
            (variable.secret !== false && /^(?:url|dsn|json|map|yaml)$/.test(String(variable.type)));
          const text = await askFor(destination, hidden || /(?:URL|URI|DSN|STRING)$/.test(variable.name));
          if (text !== undefined) await storeValue(destination, text, workspace);
        }
        return undefined;
      });
      if (status !== undefined) return status;
    }
  },
};
