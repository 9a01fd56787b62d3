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
  flags: Flags & { format: keyof typeof FORMATS; out?: string; name: string; namespace?: string },
): Promise<number> {
  const { name, namespace } = flags;
  const isLabel = (text: string): boolean => /^[a-z\d](?:[a-z\d-]*[a-z\d])?$/.test(text);
  if (name.length > 253 || !name.split(".").every(isLabel))
    return wrongUsage(
      "--name accepts up to 253 lower-case letters, digits, . and -, with a letter or digit on each side of a . and at each end",
    );
  if (namespace !== undefined && (namespace.length > 63 || !isLabel(namespace)))
    return wrongUsage(
      "--namespace accepts up to 63 lower-case letters, digits and -, with a letter or digit at each end",
    );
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
  const tooLarge = format.refusesAll?.(all);
  if (tooLarge)
    problems.push(problem("limit_exceeded", tooLarge, { hint: "Mount the largest values as files" }));
  if (problems.length > 0) throw new UnifigError(problems, title);

  const text = format.write(all, { name, namespace }).replace(/(?<=[^\n])$/, "\n");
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
