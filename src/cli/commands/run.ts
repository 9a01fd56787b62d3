import { environmentOf } from "../fill.js";
import { type Flags, loadProject } from "../project.js";
import { supervise } from "../run/supervise.js";

/** `unifig run` */
export async function run(flags: Flags, [program = "", ...args]: string[]): Promise<number> {
  const loaded = await loadProject(flags);
  // So that a child that loads the manifest itself gets the same environment.
  const selected = flags.env && { UNIFIG_ENV: flags.env };
  return supervise(program, args, { ...environmentOf(loaded), ...selected });
}
