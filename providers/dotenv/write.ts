import { builtIn } from "../../src/node.js";
import { fault } from "../../src/problems/fault.js";
import type { Provider, ProviderContext } from "../../src/provider.js";
import { own, propertiesOf } from "../../src/records.js";
import { decode } from "../../src/text/decode.js";
import { encoderOf } from "../../src/text/encode.js";
import { absolutePath, shownPath } from "../../src/text/paths.js";
import { readText } from "../../src/text/read.js";
import { replaceFile, withLock } from "../../src/text/replace.js";
import { expander } from "./expand.js";
import { cascade, openFiles, parseDotenv } from "./files.js";
import { answersFrom, dotenv } from "./index.js";
import type { Assignment, DotenvFile } from "./lines.js";
import { portableSpelling, spellingsOf } from "./spelling.js";

type Where = Pick<ProviderContext, "options" | "env" | "dir" | "cwd">;

const encodingOf = ({ options }: Where): string | undefined =>
  typeof options.encoding === "string" ? options.encoding : undefined;

/** Whether a file is named after the environment, as `.env.production` is. */
const isNamedAfter = (env: string, file: string): boolean =>
  `.${file.split(/[\\/]/).at(-1)}.`.includes(`.${env}.`);

/** The files that may be written. Any environment but development keeps to its own where it has any, as the others are shared. */
function writableFiles({ options, env }: Pick<Where, "options" | "env">): string[] {
  const all = cascade(options, env).map((name) => name.replace(/\?$/, ""));
  const specific = env === "development" ? [] : all.filter((name) => isNamedAfter(env, name));
  // An example file that is loaded too is still the project's, not the user's.
  return (specific.length > 0 ? specific : all).filter(
    (name, index) => index === 0 || !/\.(?:example|sample|template|defaults)$/.test(name),
  );
}

/** The file that a key is written to: the one that has it now, else the project's first that exists, else its last. */
function fileToWrite(key: string, where: Where): { path: string; shown: string } {
  const { dir, cwd } = where;
  const candidates = writableFiles(where);
  const isOwn = (name: string): boolean => !/^\.\.[\\/]/.test(name);
  const files = candidates.flatMap((name) => {
    const result = readText(name, { dir, cwd, encoding: encodingOf(where) });
    return result.state === "read" ? { name, value: own(parseDotenv(result.text, name).values, key) } : [];
  });
  const existing =
    files.find(({ value }) => value?.trim()) ??
    files.find(({ value }) => value !== undefined) ??
    files.find(({ name }) => isOwn(name));
  const path = absolutePath(dir, existing?.name ?? candidates.findLast(isOwn) ?? candidates[0] ?? ".env");
  return { path, shown: shownPath(cwd, path) };
}

/** The text with a key's value replaced where it stands, or added at the end; comments and line ends stay. */
function edited(text: string, key: string, spelling: string, assignment: Assignment | undefined): string {
  const eol = /\r\n|[\r\n]/.exec(text)?.[0] ?? "\n";
  const value = spelling.replaceAll("\n", eol);
  if (!assignment) return `${text}${/(?:^|[\r\n])$/.test(text) ? "" : eol}${key}=${value}${eol}`;
  const lines = text.split(/(?<=\n|\r(?!\n))/);
  const [first, span] = [assignment.location.line - 1, assignment.raw.split("\n").length];
  const old = lines.slice(first, first + span).join("");
  const [, lead = "", rest = "", end = ""] =
    /^([^=:]*(?:=|:[ \t]?)(?:[ \t]+(?=[^\s#]))?)([\s\S]*?)(\r\n|[\r\n])?$/.exec(old) ?? [];
  const after = assignment.quote
    ? rest.replace(/\r\n?/g, "\n").slice(assignment.raw.length)
    : (/\s+#.*$/.exec(rest)?.[0] ?? "");
  lines.splice(first, span, lead + value + after + end);
  return lines.join("");
}

/** Sets one key of one file, and checks before it writes that nothing else would read differently; throws a Fault. */
function writeDotenv(
  key: string,
  value: string,
  { path, shown }: ReturnType<typeof fileToWrite>,
  where: Where,
): void {
  const refuse = (cause: string, hint?: string) =>
    fault("file_unreadable", `cannot write ${shown}: ${cause}`, hint);
  const unquotable = () =>
    refuse("no dotenv quoting keeps this value", "Store it in base64, with base64: true");
  if (!/^[\w.-]+$/.test(key)) throw refuse("a key there holds only letters, digits and _.-");
  const fs = builtIn("fs");
  if (fs.statSync(path, { throwIfNoEntry: false })?.isFile() === false)
    throw refuse("it is not a regular file");
  const bytes = fs.existsSync(path) ? fs.readFileSync(path) : Buffer.alloc(0);
  const encoding = encodingOf(where);
  const { text } = decode(bytes, shown, encoding);
  const encode = encoderOf(bytes, text, encoding);
  if (!encode) throw refuse("its encoding cannot be kept", "Save it as UTF-8");

  const before = parseDotenv(text, shown);
  const escaped = where.options.expand ? value.replaceAll("$", "\\$") : value;
  const portable = portableSpelling(value);
  const spelling = portable ?? spellingsOf(escaped).find((each) => escaped === value || each[0] !== "'");
  if (spelling === undefined || value.includes("\0")) throw unquotable();
  const next = edited(text, key, spelling, before.assignments.get(key));
  const content = encode(next);
  if (!readsBack(content, next, encoding))
    throw refuse("its encoding lacks a character of this value", "Save it as UTF-8");

  const expected = { ...before.values, [key]: portable === undefined ? escaped : value };
  const after = parseDotenv(next, shown);
  const { values } = after;
  if (where.options.expand && expandedValue(key, after) !== value) throw unquotable();
  if (Object.keys({ ...expected, ...values }).some((each) => own(values, each) !== own(expected, each)))
    throw refuse("other lines would then read differently", "Close any open quote in it");
  replaceFile(path, content, { mode: 0o600, keepMode: true, shown });
}

/** The dotenv provider, able to write. */
export function writableDotenv(): Provider {
  return {
    ...dotenv(),
    fileToWrite: (key, context) => fileToWrite(key, context).path,
    writtenOptions: (options, env) => ({ files: writableFiles({ options, env }).map((name) => `${name}?`) }),
    write({ key, value, previous }, context) {
      const file = fileToWrite(key, context);
      return withLock(file.path, file.shown, () => {
        const quiet = { ...context, warn() {} };
        const [now] = previous ? answersFrom(openFiles(quiet), [{ key }], quiet) : [];
        if (previous?.trim() && propertiesOf(now).value !== previous) return false;
        return writeDotenv(key, value, file, context);
      });
    },
  };
}

function expandedValue(key: string, file: DotenvFile): unknown {
  const alone = { options: {}, processEnv: {}, isSecret: () => false, warn() {} };
  return propertiesOf(expander([file], alone)(key, file)).value;
}

function readsBack(content: Buffer, text: string, encoding: string | undefined): boolean {
  try {
    return decode(content, "", encoding).text === text;
  } catch {
    return false;
  }
}
