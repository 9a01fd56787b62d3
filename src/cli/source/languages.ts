/** How one language reads the environment. */
export interface Language {
  readonly files: RegExp;
  /** Matches its strings, and in group 1 its comments, so that a `//` in a URL starts none. */
  readonly comments: RegExp;
  /** Each has the variable's name in group 1. */
  readonly reads: readonly RegExp[];
  /** Matches where the environment is used whole, or by a name that is computed. */
  readonly opaque?: RegExp;
  /** For the shell and its relatives: matches, in group 1, the names that a file sets itself. */
  readonly assigns?: RegExp;
}

const STRINGS = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
const SLASHES = new RegExp(
  String.raw`${STRINGS}|\\.|\x60(?:[^\x60\\]|\\[^])*\x60|\w://|(//.*|/\*[^]*?\*/)`,
  "g",
);
const HASHES = new RegExp(`${STRINGS}|(#(?!\\{).*)`, "g");
const LINE_HASHES = /((?<=^|\s)#.*)/gm;

/** The objects that hold the environment in JavaScript. */
export const JS_ENV = String.raw`\b(?:process\??\.env|import\.meta\.env|Bun\.env)`;

const QUOTED = String.raw`\s*["'\x60]([A-Za-z_][\w.-]*)["'\x60]\s*`;
const patterns = (...sources: string[]): RegExp[] => sources.map((source) => new RegExp(source, "gm"));

// Lower-case names are a script's own by convention.
const DOLLAR = String.raw`(?<![\\$])\$\{?([A-Z][A-Z\d_]+)\b`;

/** JavaScript and TypeScript, in which names are also read by destructuring and through schemas. */
export const JAVASCRIPT: Language = {
  files: /(?<!\.d|\.min)\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro)$/,
  comments: SLASHES,
  reads: patterns(
    String.raw`${JS_ENV}\??\.([A-Za-z_]\w*)\b(?!\s*\()`,
    String.raw`${JS_ENV}(?:\?\.)?\[${QUOTED}\]`,
    String.raw`\bDeno\.env\.get\(${QUOTED}\)`,
  ),
  opaque: new RegExp(
    String.raw`(?<!\}\s*(?::[^=;{}]{1,80})?=\s*|typeof |["'\x60])${JS_ENV}\b(?!\s*(?:\??\.\w|(?:\?\.)?\[${QUOTED}\]|=[^=]|["'\x60]))`,
    "g",
  ),
};

/** Every language that is searched. */
export const LANGUAGES: readonly Language[] = [
  JAVASCRIPT,
  {
    files: /\.py$/,
    comments: HASHES,
    reads: patterns(String.raw`\benviron\[${QUOTED}\]`, String.raw`\b(?:environ\.get|getenv)\(${QUOTED}\)?`),
    opaque: /\bos\.(?:environ\b(?!\.\w|\[\s*["'])|(?:environ\.get|getenv)\(\s*\w)/g,
  },
  {
    files: /\.(?:rb|rake|ru|erb)$/,
    comments: HASHES,
    reads: patterns(String.raw`\bENV\[${QUOTED}\]`, String.raw`\bENV\.(?:fetch|key\?)[( ]${QUOTED}\)?`),
    opaque: /\bENV(?:\[\s*\w|\.(?:to_h|each|select|fetch\(\s*\w))/g,
  },
  {
    files: /\.go$/,
    comments: SLASHES,
    reads: patterns(String.raw`\bos\.(?:Getenv|LookupEnv)\(${QUOTED}\)`),
    opaque: /\bos\.(?:Environ\(|(?:Getenv|LookupEnv)\(\s*\w)/g,
  },
  {
    files: /\.php$/,
    comments: new RegExp(String.raw`${STRINGS}|(//.*|#(?!\[).*|/\*[^]*?\*/)`, "g"),
    reads: patterns(String.raw`(?<![\w>$])(?:get)?env\(${QUOTED}\)?`, String.raw`\$_ENV\[${QUOTED}\]`),
    opaque: /(?<![\w>$])(?:get)?env\(\s*[$)]|\$_ENV\b(?!\[\s*["'])/g,
  },
  {
    files: /\.(?:ba|z)?sh$/,
    // Nothing is expanded in single quotes, so they are blanked with the comments.
    comments: /"(?:[^"\\]|\\[\s\S])*"|\\.|((?<=^|\s)#.*|'[^'\n]*')/gm,
    reads: patterns(DOLLAR),
    assigns:
      /(?:^|[\s;(])(?:(?:for|read(?: +-\w+)*(?: +["'][^\n]*["'])?|local) +(?=\w+\b(?!=))|(?=(?:\w+)\+?=))(\w+)\b(?!="?\$\{?\1\b)/gm,
  },
  {
    files: /(?:^|[\\/.])(?:Docker|Container)file(?:\.[\w-]+)?$/,
    comments: LINE_HASHES,
    reads: patterns(DOLLAR, String.raw`^ARG +(\w+) *$`),
    assigns: /(?:^ENV +|\s(?=\w+=))(\w+)\b(?!="?\$\{?\1\b)/gm,
  },
  {
    files: /(?:^|[\\/])(?:docker-)?compose(?:[.-][\w.-]+)?\.ya?ml$/,
    comments: LINE_HASHES,
    // A bare name under `environment` is passed in from outside.
    reads: patterns(DOLLAR, String.raw`(?<=\benvironment:\s*\n(?: +- .*\n){0,200} +- )(\w+) *$`),
    assigns: /(?!)/g,
  },
];
