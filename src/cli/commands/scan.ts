import { execFileSync } from "node:child_process";
import { resolve } from "node:path";
import { printable } from "../../problems/problem.js";
import { count } from "../../problems/render.js";
import { shownPath } from "../../text/paths.js";
import { type Flags, failure, loadProject } from "../project.js";
import { linesHolding, needlesFor, SHORTEST } from "../scan/needles.js";
import { bytesOf, filesUnder } from "../source/files.js";
import { print, printJson, remark } from "../terminal.js";

function git(...args: string[]): Buffer {
  try {
    return execFileSync("git", args, { maxBuffer: 2 ** 31, stdio: ["ignore", "pipe", "ignore"] });
  } catch {
    throw failure(
      "file_unreadable",
      "git cannot say what is staged",
      "--staged needs git, and a folder in a repository",
    );
  }
}

/** What the next commit will hold, which is not always what is on disk. */
function* staged(paths: readonly string[]): Generator<[string, Buffer]> {
  const root = git("rev-parse", "--show-toplevel").toString().trim();
  const listing = git(
    "diff",
    "--cached",
    "--raw",
    "-z",
    "--no-abbrev",
    "--no-renames",
    "--no-relative",
    "--diff-filter=AMT",
    "--",
    ...paths,
  );
  for (const [, mode, id = "", path = ""] of listing
    .toString()
    .matchAll(/:\d+ (\d+) \w+ (\w+) \w\0([^\0]+)\0/g)) {
    // That mode is a submodule, which has no content here.
    if (mode !== "160000") yield [shownPath(process.cwd(), resolve(root, path)), git("cat-file", "blob", id)];
  }
}

function* onDisk(paths: readonly string[], passOver: ReadonlySet<string>): Generator<[string, Buffer]> {
  const named = new Set(paths.map((path) => resolve(path)));
  for (const path of new Set(paths.flatMap((each) => [...filesUnder(each, false)]))) {
    const file = shownPath(process.cwd(), path);
    if (passOver.has(file) && !named.has(path))
      remark(printable(`Passed over ${file}, which the secrets come from.`));
    else yield [file, bytesOf(path)];
  }
}

/** `unifig scan` */
export async function run(flags: Flags & { staged?: boolean }, paths: string[]): Promise<number> {
  const { entries } = await loadProject(flags);
  const needles = needlesFor(entries);
  const skipped = [...needles].flatMap(([name, each]) => (each.length === 0 ? name : []));
  // A secret in the manifest itself is a finding.
  const origins = entries.flatMap(({ attempts, variable }) => {
    const last = attempts.at(-1)?.location;
    return last && last !== variable.value?.at && last !== variable.default?.at && needles.has(variable.name)
      ? last.file
      : [];
  });

  const findings: { variable: string; file: string; line: number }[] = [];
  let files = 0;
  for (const [file, content] of flags.staged
    ? staged(paths)
    : onDisk(paths.length > 0 ? paths : ["."], new Set(origins))) {
    files++;
    for (const [variable, each] of needles)
      for (const line of linesHolding(content, each)) findings.push({ variable, file, line });
  }

  if (flags.json) printJson({ ok: findings.length === 0, findings, skipped, files });
  else {
    if (skipped.length > 0)
      remark(`Skipped as short (under ${SHORTEST} characters) or trivial: ${skipped.join(", ")}`);
    for (const { variable, file, line } of findings) print(`${printable(file)}:${line}: ${variable}`);
    const summary = `${count(needles.size - skipped.length, "secret")} in ${count(files, "file")}`;
    (findings.length > 0 ? remark : print)(
      `Looked for ${summary}: ${findings.length > 0 ? count(findings.length, "leak") : "none found"}`,
    );
  }
  return findings.length === 0 ? 0 : 1;
}
