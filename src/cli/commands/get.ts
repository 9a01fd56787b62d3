import { byName } from "../../config/object.js";
import { exportedValue } from "../export/formats.js";
import { type Flags, failure, loadProject } from "../project.js";
import { print, printJson } from "../terminal.js";

/** `unifig get` */
export async function run(flags: Flags, [name = ""]: string[]): Promise<number> {
  const entry = byName((await loadProject(flags)).entries)(name);
  const { converted, variable } = entry;
  if (flags.json) printJson(exportedValue(entry) ?? null);
  else if (converted) print(`${converted.text}\n`);
  // An empty line would let a script go on with nothing.
  else throw failure("missing_required", `${variable.name} has no value`, undefined, variable.name);
  return 0;
}
