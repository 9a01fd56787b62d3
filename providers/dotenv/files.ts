import { parse } from "dotenv";
import { fault } from "../../src/problems/fault.js";
import type { ProviderContext } from "../../src/provider.js";
import type { ReadText } from "../../src/text/read.js";
import { type DotenvFile, scanLines } from "./lines.js";

/** What is needed to find the files. */
export type Where = Pick<ProviderContext, "options" | "env" | "dir" | "cwd" | "warn">;

/** The names of the files that a project commits for people to copy. */
export const TEMPLATES = [".env.example", ".env.sample", ".env.template"];

/** The files to read, the one that wins first; a `?` marks one that need not exist. */
export function cascade(options: ProviderContext["options"], env: string): string[] {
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
    const optional = name.endsWith("?");
    const result = readText(optional ? name.slice(0, -1) : name, { dir, cwd, encoding });
    if (result.state === "failed") throw result.fault;
    if (result.state === "read") {
      const { warning } = result;
      if (warning) {
        const hint = `${warning.hint}, or set the encoding option`;
        warn({ code: warning.code, message: warning.message, location: warning.location, hint });
      }
      return [parseDotenv(result.text, result.file)];
    }
    if (result.state === "missing" && result.dangling) {
      const [message, hint] = [
        `${result.file} is a link that leads nowhere`,
        "Restore its target, or remove the link",
      ];
      if (!optional) throw fault("file_not_found", message, hint);
      warn({ code: "file_not_found", message, hint });
    }
    // A directory named .env is usually a Python virtualenv.
    if (optional) return [];
    if (result.state === "directory") throw fault("file_unreadable", `${result.file} is a directory`);
    const hint = "Create it, or end its name with ? if it may be missing";
    throw fault("file_not_found", `${result.file} does not exist`, hint);
  });
}
