import { environmentOf } from "../fill.js";
import { type Flags, loadProject } from "../project.js";
import { supervise } from "../run/supervise.js";

/** `unifig run` */
export async function run(flags: Flags, [program = "", ...args]: string[]): Promise<number> {
  const { config } = await loadProject(flags);
  return supervise(program, args, { ...process.env, ...environmentOf(config) });
}
