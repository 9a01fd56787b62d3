import { appendFileSync, fstatSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { UnifigError } from "../../problems/error.js";
import { problem } from "../../problems/problem.js";
import { propertiesOf } from "../../records.js";
import { exportedFrom, FORMATS, type Format } from "../export/formats.js";
import { githubMasks } from "../export/github.js";
import { type Flags, failure, loadProject } from "../project.js";
import { print, remark, wrongUsage } from "../terminal.js";
import { writeAtomically } from "../write.js";

function isStandardOutput(path: string): boolean {
  const [file, output] = [statSync(path, { throwIfNoEntry: false }), fstatSync(1)];
  return file?.ino === output.ino && file.dev === output.dev;
}

/** `unifig export` */
export async function run(
  flags: Flags & { format: keyof typeof FORMATS; out?: string; name: string },
): Promise<number> {
  if (!/^[a-z\d](?:[a-z\d.-]{0,251}[a-z\d])?$/.test(flags.name)) {
    return wrongUsage("--name takes lower-case letters, digits, . and -");
  }
  const { entries, title, manifest } = await loadProject(flags);
  if (flags.out && manifest && resolve(flags.out) === resolve(manifest.file))
    return wrongUsage("--out names the manifest itself");
  const format: Format = FORMATS[flags.format];
  const all = exportedFrom(entries);
  const problems = all.flatMap((each) => {
    const reason = format.refuses?.(each);
    const about = { variable: each.name, hint: "Export as json, or use unifig run" };
    return reason
      ? problem("invalid_value", `${each.name} cannot be exported as ${flags.format}: it ${reason}`, about)
      : [];
  });
  if (problems.length > 0) throw new UnifigError(problems, title);

  const text = format.write(all, flags.name).replace(/(?<=[^\n])$/, "\n");
  const githubEnv = flags.format === "github" ? process.env.GITHUB_ENV : undefined;
  // The runner reads commands from either stream, and a mask must not end up in the file.
  if (flags.format === "github")
    (githubEnv && isStandardOutput(githubEnv) ? remark : print)(githubMasks(entries));
  if (githubEnv && (flags.out ?? githubEnv) === githubEnv) {
    try {
      appendFileSync(githubEnv, text, { mode: 0o600 });
    } catch (error) {
      throw failure(
        "file_unreadable",
        `The file that GITHUB_ENV names cannot be written (${propertiesOf(error).code})`,
      );
    }
  } else if (flags.out) writeAtomically(flags.out, text, 0o600);
  else print(text);
  return 0;
}
