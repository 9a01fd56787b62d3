// The encrypted file, format 1: YAML with one line for each recipient and each value, so that changes merge.
import { LIMITS } from "../../src/limits.js";
import { type Fault, fault } from "../../src/problems/fault.js";
import type { ProviderContext } from "../../src/provider.js";
import { absolutePath, shownPath } from "../../src/text/paths.js";
import { readText } from "../../src/text/read.js";
import { replaceFile } from "../../src/text/replace.js";

/** An encrypted file's content. */
export interface AgeFile {
  readonly path: string;
  readonly shown: string;
  readonly exists: boolean;
  readonly recipients: readonly string[];
  /** Each name's age file in base64, and its line. */
  readonly values: ReadonlyMap<string, { readonly sealed: string; readonly line?: number }>;
}

/** What is needed to find the file. */
export type Where = Pick<ProviderContext, "options" | "env" | "dir" | "cwd">;

const FORMAT = 1;
const HEAD = "# Secrets encrypted with age. Change them with `unifig set` and `unifig keys`.";

/** The file's name, relative to the manifest. */
export const fileName = (options: Where["options"], env: string): string =>
  String(options.file ?? `unifig.${env}.age`);

/** Where the file is. */
export function locate({ options, env, dir, cwd }: Where): Pick<AgeFile, "path" | "shown"> {
  const path = absolutePath(dir, fileName(options, env));
  return { path, shown: shownPath(cwd, path) };
}

function parse(text: string, file: string): Pick<AgeFile, "recipients" | "values"> {
  const recipients = new Set<string>();
  const values = new Map<string, { sealed: string; line: number }>();
  const lines = text.split(/\r\n|[\r\n]/);
  const damaged = (index: number, cause: string, hint = "Restore it from git"): Fault =>
    fault("file_unreadable", `${file} ${cause}`, hint, { file, line: index + 1, column: 1 });

  const conflict = lines.findIndex((line) => /^(?:<{7}|={7}|>{7})/.test(line));
  if (conflict >= 0)
    throw damaged(conflict, "has a merge conflict", "Remove the markers, and keep one line for each name");
  const sections: string[] = [];
  for (const [index, line] of lines.entries()) {
    const [, format] = /^format: (\d+)$/.exec(line) ?? [];
    const [, recipient] = /^ {2}- (age1[a-z\d]+)$/.exec(line) ?? [];
    const [, name, sealed = ""] = /^ {2}(\w[\w./-]*): ([A-Za-z\d+/]+=*)$/.exec(line) ?? [];
    if (format && Number(format) !== FORMAT)
      throw damaged(index, "was written by a newer unifig", "Upgrade unifig");
    if (name && values.has(name))
      throw damaged(index, `has ${name} twice, as a merge can leave it`, "Keep one of the two lines");
    if (format || line === "recipients:" || line === "values:" || line === "end: true")
      sections.push(line.replace(/:.*/, ""));
    else if (recipient && sections.at(-1) === "recipients") recipients.add(recipient);
    else if (name && sections.at(-1) === "values") values.set(name, { sealed, line: index + 1 });
    else if (!/^\s*(?:#|$)/.test(line)) throw damaged(index, "is damaged");
  }
  // Without its last line, a file that was cut short would only seem to lack some names.
  if (sections.join() !== "format,recipients,values,end")
    throw damaged(lines.length - 1, "is damaged or cut short");
  return { recipients: [...recipients], values };
}

/** Reads the file; one that is missing is empty. Throws a Fault. */
export function readAgeFile(where: Where): AgeFile {
  const { path, shown } = locate(where);
  const result = readText(path, { dir: where.dir, cwd: where.cwd });
  if (result.state === "failed") throw result.fault;
  if (result.state === "directory") throw fault("file_unreadable", `${shown} is a directory`);
  if (result.state === "read") return { path, shown, exists: true, ...parse(result.text, shown) };
  return { path, shown, exists: false, recipients: [], values: new Map() };
}

/** Replaces the file in one step. The blank lines let git merge changes to neighbouring names. */
export function writeAgeFile({ path, shown, recipients, values }: AgeFile): void {
  const names = [...values.keys()].sort();
  const lines = [
    HEAD,
    `format: ${FORMAT}`,
    "recipients:",
    ...recipients.toSorted().map((recipient) => `  - ${recipient}`),
    "values:",
    ...names.flatMap((name) => ["", `  ${name}: ${values.get(name)?.sealed}`]),
    "",
    "end: true",
  ];
  const text = `${lines.join("\n")}\n`;
  if (text.length > LIMITS.fileSize)
    throw fault("limit_exceeded", `${shown} would pass the limit of ${LIMITS.fileSize / 2 ** 20} MiB`);
  replaceFile(path, text, { keepMode: true, shown });
}
