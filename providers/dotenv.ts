import { parse } from "dotenv";
import {
  type Answer,
  fault,
  own,
  type Provider,
  type ProviderContext,
  type ReadText,
} from "../src/provider.js";
import { doubtsAbout, refersToKey } from "./support/dotenv-doubts.js";
import { expander } from "./support/dotenv-expand.js";
import { type DotenvFile, scanLines } from "./support/dotenv-lines.js";

type Where = Pick<ProviderContext, "options" | "env" | "dir" | "cwd" | "warn">;

/** The files to read, the one that wins first; a `?` marks one that need not exist. */
function cascade(options: ProviderContext["options"], env: string): string[] {
  if (Array.isArray(options.files)) return options.files;
  // A developer's own settings must not change what the tests do.
  const names = [`.env.${env}.local`, ...(env === "test" ? [] : [".env.local"]), `.env.${env}`, ".env"];
  return [...new Set(names)].map((name) => `${name}?`);
}

/** Reads one dotenv file's text. */
export function parseDotenv(raw: string, file: string): DotenvFile {
  const text = raw.includes("\r") ? raw.replace(/\r\n?/g, "\n") : raw;
  // Without `fast`, dotenv takes quadratic time over blank lines.
  const values: Record<string, string> = parse(text, { fast: true });
  const lines = scanLines(text, file);
  // dotenv's result is a plain object, which drops this one key.
  if (lines.assignments.has("__proto__")) {
    const renamed = parse(text.replace(/^([ \t]*(?:export[ \t]+)?)__proto__\b/gm, "$1-proto-"), {
      fast: true,
    });
    Object.defineProperty(values, "__proto__", { value: renamed["-proto-"], enumerable: true });
  }
  return { file, values, ...lines };
}

/** The dotenv files that exist, the one that wins first; throws a Fault. */
export function openFiles(readText: ReadText, { options, env, dir, cwd, warn }: Where): DotenvFile[] {
  const encoding = typeof options.encoding === "string" ? options.encoding : undefined;
  return cascade(options, env).flatMap((name) => {
    const result = readText(name.endsWith("?") ? name.slice(0, -1) : name, { dir, cwd, encoding });
    if (result.state === "failed") throw result.fault;
    if (result.state === "read") {
      const { doubt } = result;
      if (doubt)
        warn(undefined, doubt.code, doubt.message, {
          location: doubt.location,
          hint: `${doubt.hint}, or set the encoding option`,
        });
      return [parseDotenv(result.text, result.file)];
    }
    // A directory named .env is usually a Python virtualenv.
    if (name.endsWith("?")) return [];
    if (result.state === "directory") throw fault("file_unreadable", `${result.file} is a directory`);
    throw fault(
      "file_not_found",
      `${result.file} does not exist`,
      "Create it, or end its name with ? if it may be missing",
    );
  });
}

/** Dotenv files, read as the `dotenv` package reads them. */
export function dotenv(readText: ReadText): Provider {
  return {
    traits: {
      options: {
        files: ["paths", "The files to read; the first wins. A name that ends in ? need not exist."],
        encoding: ["text", "The encoding of files that have no byte-order mark."],
        expand: ["flag", "Expand $NAME and ${NAME} from the process environment and these files."],
      },
      place: (options, env) => cascade(options, env).join(", ").replaceAll("?", ""),
    },
    read(requests, context) {
      const files = openFiles(readText, context);
      const expand = context.options.expand ? expander(files, context.processEnv) : undefined;
      const asked = new Set(requests.map(({ key }) => key));
      return requests.map(({ key }) => {
        let blank: Answer;
        for (const file of files) {
          const value = own(file.values, key);
          const assignment = file.assignments.get(key);
          if (!value || !assignment?.plain || assignment.earlier || file.strays.has(key)) {
            for (const doubt of doubtsAbout(key, file, asked))
              context.warn(key, "suspect_value", doubt.message, doubt);
          }
          if (value === undefined) continue;
          if (value.includes("${") && context.options.expand === undefined && refersToKey(key, file)) {
            const hint = "Set options.dotenv.expand: true, or put the value in single quotes";
            context.warn(key, "suspect_value", "refers to another key, but is not expanded", {
              hint,
              location: assignment?.location,
            });
          }
          const location = assignment?.location;
          const answer = expand ? { ...expand(key, file), location } : { value, location };
          if ("error" in answer || answer.value.trim() !== "") return answer;
          blank ??= answer;
        }
        return blank;
      });
    },
  };
}
