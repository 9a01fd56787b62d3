// Changing one key of a dotenv file's text, with comments and line ends left as they are.
import { type Assignment, isBase64Tail } from "./lines.js";

const linesOf = (text: string): string[] => text.split(/(?<=\n|\r(?!\n))/);

const BASE64 = /^[A-Za-z\d+/]+=*$/;
const KEY_OR_COMMENT = /^(?:#|(?:export\s+)?[\w.-]+(?:\s*=|: ))/;

/** Whether a line is base64, rather than a key with a blank value such as `DEBUG=`. */
const isBase64 = (line: string): boolean =>
  BASE64.test(line) && (!/^\w+=$/.test(line) || isBase64Tail(line.slice(0, -1), ""));

/** Whether `line` goes on with a value without quotes, of which these lines came before. */
function continues(sofar: readonly string[], line: string): boolean {
  const [first = "", last = ""] = [sofar[0], sofar.at(-1)];
  if (/^['"`]?-----BEGIN /.test(first)) {
    const isOpen = !last.includes("-----END ") || line.startsWith("-----BEGIN ");
    return isOpen && (isBase64(line) || /^(?:-----|(?:Proc-Type|DEK-Info|Version|Comment): |=|$)/.test(line));
  }
  if (/^[[{]/.test(first)) {
    const signs = sofar.join("").replace(/"(?:[^"\\]|\\.)*"/g, "");
    return signs.split(/[[{]/).length > signs.split(/[\]}]/).length && !KEY_OR_COMMENT.test(line);
  }
  if (last.endsWith("\\")) return line !== "" && !KEY_OR_COMMENT.test(line);
  return /^[A-Za-z\d+/]{32,}$/.test(last) && isBase64(line);
}

/** The text less the later lines of a value that was written over several without quotes, which dotenv cuts off. */
export function withoutTail(text: string, assignment: Assignment | undefined): string {
  if (!assignment || assignment.quote) return text;
  const lines = linesOf(text);
  const sofar = [assignment.raw.trim()];
  for (const line of lines.slice(assignment.location.line)) {
    if (!continues(sofar, line.trim())) break;
    sofar.push(line.trim());
  }
  lines.splice(assignment.location.line, sofar.findLastIndex(Boolean));
  return lines.join("");
}

/** The text with a key's value replaced where it stands or added at the end, or for `null` with its line removed. */
export function edited(text: string, key: string, spelling: string | null, assignment?: Assignment): string {
  const eol = /\r\n|[\r\n]/.exec(text)?.[0] ?? "\n";
  const value = spelling?.replaceAll("\n", eol);
  if (!assignment) return `${text}${/(?:^|[\r\n])$/.test(text) ? "" : eol}${key}=${value}${eol}`;
  const lines = linesOf(text);
  const [first, span] = [assignment.location.line - 1, assignment.raw.split("\n").length];
  const old = lines.slice(first, first + span).join("");
  const [, lead = "", rest = "", end = ""] =
    /^([^=:]*(?:=|:[ \t]?)(?:[ \t]+(?=[^\s#]))?)([\s\S]*?)(\r\n|[\r\n])?$/.exec(old) ?? [];
  const after = assignment.quote
    ? rest.replace(/\r\n?/g, "\n").slice(assignment.raw.length)
    : (/\s+#.*$/.exec(rest)?.[0] ?? "");
  lines.splice(first, span, value === undefined ? "" : lead + value + after + end);
  return lines.join("");
}
