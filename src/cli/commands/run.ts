import { sensitiveOf } from "../../resolve/sensitive.js";
import { patternsOf } from "../../secrets/redact.js";
import { environmentOf } from "../fill.js";
import { type Flags, loadProject } from "../project.js";
import { redactingStreams } from "../run/redact.js";
import { supervise } from "../run/supervise.js";

/** `unifig run` */
export async function run(
  flags: Flags & { redact?: boolean },
  [program = "", ...args]: string[],
): Promise<number> {
  const loaded = await loadProject(flags);
  // So that a child that loads the manifest itself gets the same environment.
  const selected = flags.env && { UNIFIG_ENV: flags.env };
  return supervise(program, args, {
    env: { ...environmentOf(loaded), ...selected },
    filter: flags.redact
      ? redactingStreams(loaded.entries.flatMap((entry) => sensitiveOf(entry) ?? []).flatMap(patternsOf))
      : undefined,
  });
}
