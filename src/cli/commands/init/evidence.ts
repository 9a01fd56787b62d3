import { parseDotenv } from "../../../../providers/dotenv/files.js";
import { type Assignment, isBase64Tail } from "../../../../providers/dotenv/lines.js";
import { UnifigError } from "../../../problems/error.js";
import { problem } from "../../../problems/problem.js";
import { own } from "../../../records.js";
import { readText } from "../../../text/read.js";
import { AMBIENT, envReads, sourceFiles } from "../../source/reads.js";
import type { Evidence } from "./guess.js";

const LOADED = [".env", ".env.development", ".env.local", ".env.development.local"];
const TEMPLATES = [".env.example", ".env.sample", ".env.template"];

/** The comment lines just above an assignment, and the one after it on its line. */
function commentOf({ location, raw, quote }: Assignment, lines: readonly string[]): string {
  const above: string[] = [];
  for (let index = location.line - 2; lines[index]?.trimStart().startsWith("#"); index--)
    above.unshift(lines[index] ?? "");
  const line = lines[location.line - 1] ?? "";
  // With no space on both sides, a # is more likely part of the value than the start of a comment.
  const rest = quote
    ? raw.includes("\n")
      ? ""
      : line.slice(line.indexOf(raw) + raw.length)
    : /^\s*['"`]/.test(raw)
      ? ""
      : raw;
  const after = /^[^#]*\s(#\s.*)/.exec(rest)?.[1] ?? "";
  return (
    [...above, after]
      // A banner heads a section, and says nothing of its first variable.
      .filter((text) => !/^\s*#\s*[=*#-]{2,}\s*\w.*[=*#-]{2}\s*$/.test(text))
      .map((text) => text.replace(/^[\s#=*-]+|(?<![\s#=*-])[\s#=*-]+$/g, ""))
      // A line that was commented out, or a note of an old password, is no description.
      .filter(
        (text) =>
          text !== "" &&
          !/\w=|\w = |(?:password|secret|token|key|old|was|previous|prod\w*|staging)\s*:\s*\S+$/i.test(text),
      )
      .join("\n")
  );
}

/** What the dotenv files and the source code under `dir` show of each variable, and which files those were. */
export function gather(dir: string): { variables: Evidence[]; dotenvFiles: string[]; sources: number } {
  const found = new Map<string, Evidence>();
  function of(name: string): Evidence {
    const evidence = found.get(name) ?? { name, values: [], samples: [], comments: [], reads: [] };
    found.set(name, evidence);
    return evidence;
  }

  const dotenvFiles = [...LOADED, ...TEMPLATES].filter((name) => {
    const result = readText(name, { dir, cwd: process.cwd() });
    if (result.state === "failed")
      throw new UnifigError([problem(result.fault.code, result.fault.message, result.fault)]);
    if (result.state !== "read") return false;
    const { values, assignments } = parseDotenv(result.text, result.file);
    const lines = result.text.split(/\r\n|[\r\n]/);
    for (const [key, assignment] of assignments) {
      const value = own(values, key);
      if (value === undefined || isBase64Tail(key, value)) continue;
      of(key)[LOADED.includes(name) ? "values" : "samples"].push(value);
      of(key).comments.push(commentOf(assignment, lines));
    }
    return true;
  });
  const sources = sourceFiles([dir]);
  for (const read of sources.flatMap(envReads))
    if (found.has(read.name) || !AMBIENT.test(read.name)) of(read.name).reads.push(read);
  return { variables: [...found.values()], dotenvFiles, sources: sources.length };
}
