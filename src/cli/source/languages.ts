/** How one language reads the environment. */
export interface Language {
  readonly files: RegExp;
  /** Matches its strings, and in group 1 its comments, so that a `//` in a URL starts none. */
  readonly comments: RegExp;
  /** Each has the variable's name in group 1. */
  readonly reads: readonly RegExp[];
}

const STRINGS = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
const SLASHES = new RegExp(String.raw`${STRINGS}|\\.|\x60(?:[^\x60\\]|\\[^])*\x60|(//.*|/\*[^]*?\*/)`, "g");
const HASHES = new RegExp(`${STRINGS}|(#(?!\\{).*)`, "g");

/** The objects that hold the environment in JavaScript. */
export const JS_ENV = String.raw`\b(?:process\??\.env|import\.meta\.env|Bun\.env)`;

const QUOTED = String.raw`\s*["'\x60]([A-Za-z_][\w.-]*)["'\x60]\s*`;
const patterns = (...sources: string[]): RegExp[] => sources.map((source) => new RegExp(source, "g"));

/** JavaScript and TypeScript, in which names are also read by destructuring. */
export const JAVASCRIPT: Language = {
  files: /(?<!\.d|\.min)\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro)$/,
  comments: SLASHES,
  reads: patterns(
    String.raw`${JS_ENV}\??\.([A-Za-z_]\w*)\b(?!\s*\()`,
    String.raw`${JS_ENV}(?:\?\.)?\[${QUOTED}\]`,
    String.raw`\bDeno\.env\.get\(${QUOTED}\)`,
  ),
};

/** Every language that is searched. */
export const LANGUAGES: readonly Language[] = [
  JAVASCRIPT,
  {
    files: /\.py$/,
    comments: HASHES,
    reads: patterns(String.raw`\benviron\[${QUOTED}\]`, String.raw`\b(?:environ\.get|getenv)\(${QUOTED}\)?`),
  },
  {
    files: /\.(?:rb|rake|ru|erb)$/,
    comments: HASHES,
    reads: patterns(String.raw`\bENV\[${QUOTED}\]`, String.raw`\bENV\.(?:fetch|key\?)[( ]${QUOTED}\)?`),
  },
  { files: /\.go$/, comments: SLASHES, reads: patterns(String.raw`\bos\.(?:Getenv|LookupEnv)\(${QUOTED}\)`) },
];
