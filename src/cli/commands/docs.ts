import { basename } from "node:path";
import { allSettings, type Variable } from "../../manifest/manifest.js";
import { declaredSecret } from "../../manifest/names.js";
import { planFor } from "../../manifest/plan.js";
import { UnifigError } from "../../problems/error.js";
import { maskUrls } from "../../problems/mask.js";
import { type Problem, printable } from "../../problems/problem.js";
import { type Flags, failure, openProject, readProject } from "../project.js";
import { requirement, shownGiven } from "../survey.js";
import { print } from "../terminal.js";
import { contentOf, writeAtomically } from "../write.js";

const isSecret = (variable: Variable): boolean =>
  declaredSecret(variable) || allSettings(variable).some(({ secret }) => secret);

/** What is said of a variable: its type, whether it is required, its fallback, and the manifest's notes. */
function columns(variable: Variable): [string, string, string, string] {
  const { type, items, choices, only, description, example, deprecated } = variable;
  const secret = isSecret(variable);
  const kind = `${type}${items ? ` of ${items}` : ""}${choices && !secret ? `: ${choices.join(", ")}` : ""}${secret ? ", secret" : ""}`;
  const needed = `${requirement(variable)}${only ? `, only in ${only.join(", ")}` : ""}`;
  const notes = [
    description,
    example && !secret && `Example: ${maskUrls(example)}`,
    deprecated && `Deprecated${deprecated === true ? "" : `: ${deprecated}`}`,
  ];
  return [
    kind,
    needed,
    shownGiven(variable.value ?? variable.default, secret) ?? "",
    notes.filter(Boolean).join("\n"),
  ];
}

const linesOf = (text: string): string[] =>
  text
    .split(/\r\n|[\r\n]/)
    .map((line) => printable(line.trim()))
    .filter(Boolean);

/** Text as one cell that shows just that text. */
function cell(text: string): string {
  const escaped = (line: string): string =>
    line
      .replace(/[\\`*_[\]|~$]/g, "\\$&")
      .replaceAll("&", "&amp;")
      .replaceAll("<", "&lt;");
  return linesOf(text).map(escaped).join("<br>");
}

function markdown(variables: readonly Variable[]): string {
  const rows = variables.map((variable) => [`\`${variable.name}\``, ...columns(variable).map(cell)]);
  const header = ["Variable", "Type", "Required", "Default", "Description"];
  return [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |\n`).join("");
}

/** Every value is left blank, so that a copy of the file overrides nothing until it is filled in. */
function envExample(variables: readonly Variable[]): string {
  const blocks = variables.map((variable) => {
    const [kind, needed, fallback, notes] = columns(variable);
    const comments = linesOf(`${notes}\n${kind}; ${needed}${fallback && `; unless set: ${fallback}`}`);
    const key = variable.keys?.dotenv?.[0]?.key ?? variable.name;
    return `${comments.map((line) => `# ${line}\n`).join("")}${/^[\w.-]+$/.test(key) ? key : variable.name}=\n`;
  });
  return blocks.join("\n");
}

/** Whether a file holds nothing but an earlier table, or comments and blank keys; a real .env is not in git. */
function isReplaceable(path: string): boolean {
  const lines = contentOf(path)?.split("\n") ?? [];
  return (
    lines.every((line) => /^(?:\| .* \||)$/.test(line)) ||
    (/env/.test(basename(path)) && lines.every((line) => /^(?:#.*|[\w.-]+=|)$/.test(line)))
  );
}

/** `unifig docs` */
export async function run(
  flags: Flags & { format: "markdown" | "env"; out?: string; force?: boolean },
): Promise<number> {
  const { manifest } = readProject(await openProject(flags));
  const problems: Problem[] = [];
  const planned =
    flags.env === undefined
      ? undefined
      : planFor(manifest, flags.env, problems)?.variables.filter(({ active }) => active);
  if (problems.length > 0) throw new UnifigError(problems, manifest.file);
  const text = (flags.format === "env" ? envExample : markdown)(planned ?? manifest.variables);
  if (flags.out && !flags.force && !isReplaceable(flags.out)) {
    throw failure(
      "file_unreadable",
      `${flags.out} holds something that this command did not write`,
      "Pass --force to overwrite it",
    );
  }
  if (flags.out) writeAtomically(flags.out, text);
  else print(text);
  return 0;
}
