// Which dotenv files a project loads today, and whether their references are expanded.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { contentOf } from "../../../project/output.js";
import { propertiesOf } from "../../../records.js";
import { tryJson } from "../../../text/json.js";
import type { SourceFile } from "../../source/reads.js";

/** The options that read the files as the project's loader does. */
export interface Loader {
  /** The files, the one that wins first; missing for Unifig's own cascade, which is Next's. */
  readonly files?: readonly string[];
  readonly expand: boolean;
  /** Whether the files win over the process environment. */
  readonly override?: boolean;
}

const MODE = "${unifig.env}";
/** The order of Vite, dotenv-flow and Symfony. */
const BY_MODE_FIRST = [`.env.${MODE}.local`, `.env.${MODE}`, ".env.local", ".env"];
const NOT_THE_APP =
  /(?:^|[\\/])(?:tests?|specs?|e2e|__tests__|scripts?|examples?|fixtures|tools)[\\/]|\.(?:test|spec|config|setup)\./;

/** Whether a file's name is that of an example for people to copy. */
export const isTemplate = (name: string): boolean =>
  /^(?:\.?env(?:[.-][\w-]+)*[.-](?:example|sample|template|dist)(?:[.-][\w-]+)?|\.?(?:example|sample)\.env)$/.test(
    name,
  ) && !/\.[cm]?[jt]s$/.test(name);

/** The files that scripts name, as in `dotenv -e ../.env --` and `node --env-file=.env`. */
function fromScripts(scripts: Readonly<Record<string, unknown>>): Loader | undefined {
  for (const line of ["dev", "with-env", "start:dev", "start"].map((name) => String(scripts[name] ?? ""))) {
    const named = (flag: string): string[] =>
      [...line.matchAll(new RegExp(`(?:${flag})[= ]([\\w./-]+)`, "g"))].map(([, file = ""]) => file);
    const orPlain = (files: string[]): string[] => (files.length > 0 ? files : [".env"]);
    const override = /\bdotenvx? (?:(?! -- ).)*(?<= )(?:-o|--over(?:ride|load)) /.test(line);
    if (/\bdotenvx run\b/.test(line)) {
      const files = orPlain(named(" -f|--env-file"));
      return { files: override ? files.reverse() : files, expand: true, override };
    }
    if (/\bdotenv -c\b/.test(line))
      return { files: [`.env.${MODE}.local`, ".env.local", `.env.${MODE}`, ".env"], expand: true };
    if (/(?:^|\s)dotenv\s/.test(line))
      return { files: orPlain(named(" -e")), expand: !line.includes("--no-expand"), override };
    if (/\b(?:node|tsx)\b.*--env-file/.test(line))
      return { files: named("--env-file(?:-if-exists)?").reverse(), expand: false };
    if (/\benv-cmd\b/.test(line))
      return {
        files: orPlain(named(" -f|--file")),
        expand: false,
        override: !line.includes("--no-override"),
      };
  }
  return undefined;
}

/** The loader that the application's own code calls. */
function fromCode(sources: readonly SourceFile[]): Loader | undefined {
  const code = sources
    .flatMap(({ file, code }) =>
      NOT_THE_APP.test(file) || !/dotenv|loadEnvFile|ConfigModule/.test(code) ? [] : code,
    )
    .join("\n");
  const expand =
    /["']dotenv-expand(?:\/config)?["']|["']@dotenvx\/dotenvx|expandVariables:\s*true|\bload_dotenv\(/.test(
      code,
    );
  if (/["']dotenv-flow(?:\/config)?["']/.test(code))
    return { files: [...BY_MODE_FIRST, ".env.defaults"], expand };
  const calls = [
    ...code.matchAll(
      /(?:\.config\(\s*\{[^{}]*?\bpath:|\bloadEnvFile\(|\benvFilePath:)\s*(\[[^\]]*\]|["'`][^\n]*?["'`](?=\s*[,})])|(?:path\.)?\w+\(process\.cwd\(\),[^)]*\))/g,
    ),
  ];
  const named = calls.flatMap(([, value = ""]) =>
    [
      ...value
        .replace(/\$\{[^}]*NODE_ENV[^}]*\}/g, MODE)
        .matchAll(/["'`]((?:[\w./-]|\$\{unifig\.env\})+)["'`]/g),
    ].map(([, file = ""]) => file),
  );
  const plain =
    /["']dotenv\/config["']|\.config\(\s*(?:\)|\{(?![^{}]*\bpath\b))|\bloadEnvFile\(\s*\)|\bload_dotenv\(/.test(
      code,
    );
  if (
    named.length === 0 &&
    !/["'](?:@dotenvx\/)?dotenvx?(?:\/config)?["']|ConfigModule\.forRoot|loadEnvFile|load_dotenv/.test(code)
  )
    return undefined;
  // A project that loads its example file is usually given a .env as well.
  const own = named.every(isTemplate) ? [".env", ...named] : [...named, ...(plain ? [".env"] : [])];
  const override =
    /\.config\(\s*\{[^{}]*\bover(?:ride|load):\s*true|\bload_dotenv\([^()]*\boverride\s*=\s*True/.test(code);
  return { files: [...new Set(own.map((file) => file.replace(/^\.\//, "")))], expand, override };
}

/** The loader of the project in `dir`, whose sources are named relative to it. */
export function detectLoader(dir: string, sources: readonly SourceFile[]): Loader {
  const textOf = (name: string): string => contentOf(join(dir, name)) ?? "";
  const { dependencies, devDependencies, scripts, workspaces } = propertiesOf(
    tryJson(textOf("package.json").trim()),
  );
  const uses = (...names: string[]): boolean =>
    names.some((name) => name in propertiesOf(dependencies) || name in propertiesOf(devDependencies));
  const byScript = fromScripts(propertiesOf(scripts));

  if (/laravel\/framework|phpdotenv/.test(textOf("composer.json"))) return { files: [".env"], expand: true };
  if (textOf("composer.json").includes("symfony/")) return { files: BY_MODE_FIRST, expand: true };
  if (textOf("Gemfile").includes("dotenv"))
    return {
      files: /["']rails["']|dotenv-rails/.test(textOf("Gemfile")) ? undefined : [".env"],
      expand: true,
    };
  if (uses("next", "react-scripts", "expo")) {
    const own = [`.env.${MODE}.local`, ".env.local", `.env.${MODE}`, ".env"];
    return { files: byScript && [...new Set([...(byScript.files ?? []), ...own])], expand: true };
  }
  // In a workspace, the packages' scripts hand the root's file to each of them.
  const sharesByScript = uses("dotenv-cli") && (workspaces || existsSync(join(dir, "pnpm-workspace.yaml")));
  const explicit = byScript ?? (sharesByScript ? undefined : fromCode(sources));
  if (explicit) return explicit;
  const hasVite =
    uses("astro", "@sveltejs/kit") ||
    (uses("vite") && (!uses("dotenv") || readdirSync(dir).some((name) => name.startsWith("vite.config."))));
  if (hasVite) return { files: BY_MODE_FIRST, expand: true };
  if (uses("dotenv-flow"))
    return { files: [...BY_MODE_FIRST, ".env.defaults"], expand: uses("dotenv-expand") };
  const expand = uses("dotenv-expand", "dotenv-cli", "@dotenvx/dotenvx", "nuxt");
  if (expand || uses("dotenv", "env-cmd", "@nestjs/config")) return { files: [".env"], expand };
  if (["bun.lock", "bun.lockb"].some((name) => existsSync(join(dir, name)))) return { expand: true };
  const hasOnlyOthers =
    !existsSync(join(dir, ".env")) &&
    [".env.local", ".env.development"].some((name) => existsSync(join(dir, name)));
  return { files: hasOnlyOthers ? undefined : [".env"], expand: false };
}
