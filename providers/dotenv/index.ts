import type { Answer, Provider, ProviderContext, ProviderRequest } from "../../src/provider.js";
import { own, propertiesOf } from "../../src/records.js";
import { type ReadText, readText } from "../../src/text/read.js";
import { withLock } from "../../src/text/replace.js";
import { expander } from "./expand.js";
import { cascade, openFiles, parseDotenv, TEMPLATES } from "./files.js";
import type { DotenvFile } from "./lines.js";
import { lineWarnings, unexpanded } from "./warnings.js";
import { fileToWrite, writeDotenv } from "./write.js";

/** Whether a blank was written to switch a key off, rather than copied from an example file. */
function isDeliberate(key: string, file: DotenvFile, read: ReadText, context: ProviderContext): boolean {
  const quote = file.assignments.get(key)?.quote;
  if (!quote && !file.file.endsWith(`.env.${context.env}`)) return false;
  return !TEMPLATES.some((name) => {
    const result = read(name, context);
    const example = result.state === "read" ? parseDotenv(result.text, name) : undefined;
    return own(example?.values, key) === "" && example?.assignments.get(key)?.quote === quote;
  });
}

function answersFrom(
  files: readonly DotenvFile[],
  requests: readonly ProviderRequest[],
  read: ReadText,
  context: ProviderContext,
): Answer[] {
  const { options, warn } = context;
  const expand = options.expand ? expander(files, context) : undefined;
  const asked = new Set(requests.map(({ key }) => key));

  function answerFrom(file: DotenvFile, key: string): { value: string } | { error: Error } | undefined {
    const value = own(file.values, key);
    const assignment = file.assignments.get(key);
    if (!value || !assignment?.plain || assignment.earlier || assignment.next || file.strays.has(key)) {
      for (const each of lineWarnings(key, file, asked, expand !== undefined)) warn({ key, ...each });
    }
    if (value === undefined) return undefined;
    const location = assignment?.location;
    if (
      options.expand === undefined &&
      value.includes("$") &&
      unexpanded(key, file, files, context.processEnv)
    ) {
      const hint = "Set options.dotenv.expand: true, or put the value in single quotes";
      warn({ key, message: "refers to another key, but is not expanded", hint, location });
    }
    const answer = expand ? { ...expand(key, file), location } : { value, location };
    return answer;
  }

  return requests.map(({ key, allowEmpty }) => {
    let blank: { answer: Answer; file: DotenvFile } | undefined;
    for (const file of files) {
      const answer = answerFrom(file, key);
      if (!answer) continue;
      if ("error" in answer || allowEmpty) return answer;
      if (answer.value.trim() === "") {
        blank ??= { answer, file };
        continue;
      }
      if (blank && own(blank.file.values, key) === "" && isDeliberate(key, blank.file, read, context)) {
        warn({
          key,
          message: `is blank here, but a blank is skipped, so ${file.file} supplies it`,
          hint: "Set allowEmpty: true to make an empty string a value",
          location: blank.file.assignments.get(key)?.location,
        });
      }
      return answer;
    }
    return blank?.answer;
  });
}

/** Dotenv files, read as the `dotenv` package reads them. */
export function dotenv(read: ReadText = readText): Provider {
  // A load can ask twice, with the same options, and a named pipe is served once.
  const opened = new WeakMap<object, DotenvFile[]>();
  return {
    traits: {
      options: {
        files: {
          type: "paths",
          description: "The files to read; the first wins. A name that ends in ? need not exist.",
        },
        encoding: { type: "text", description: "The encoding of files that have no byte-order mark." },
        expand: {
          type: "flag",
          description: "Expand $NAME and ${NAME} from the process environment and these files.",
        },
        passthrough: {
          type: "flag",
          description: "Whether run and register also pass on undeclared keys and blank values.",
        },
      },
      place: (options, env) => cascade(options, env).join(", ").replaceAll("?", ""),
    },
    read(requests, context) {
      const files = opened.get(context.options) ?? openFiles(read, context);
      opened.set(context.options, files);
      return answersFrom(files, requests, read, context);
    },
    write({ key, value, previous }, context) {
      const file = fileToWrite(key, context);
      return withLock(file.path, file.shown, () => {
        const quiet = { ...context, warn() {} };
        const [now] = previous ? answersFrom(openFiles(readText, quiet), [{ key }], readText, quiet) : [];
        if (previous?.trim() && propertiesOf(now).value !== previous) return false;
        return writeDotenv(key, value, file, context);
      });
    },
  };
}
