import { holdsCredentials, looksGenerated, maskCredentials } from "../../../secrets/credentials.js";
import { endsSecret, namesSecret, soundsSecret } from "../../../secrets/names.js";
import { printsBack } from "../../../text/numbers.js";
import { literal } from "../../../types/rules.js";
import { TYPES } from "../../../types/table.js";
import type { EnvRead } from "../../source/reads.js";

/** Everything that was seen of one variable. */
export interface Evidence {
  readonly name: string;
  /** Its value in each dotenv file that is really loaded, and in each template such as .env.example. */
  readonly values: string[];
  readonly samples: string[];
  readonly comments: string[];
  readonly reads: EnvRead[];
}

/** The settings that are written for a variable. */
export interface Guess {
  readonly type?: string;
  readonly default?: string;
  readonly optional?: true;
  readonly secret?: boolean;
  readonly description?: string;
}

const isSensitive = (text: string): boolean => holdsCredentials(text) || looksGenerated(text);

/** `seen` says whether a dotenv file gave a value; a fallback of 1 alone does not rule out 0.25. */
function typeOf(name: string, texts: readonly string[], seen: boolean): string | undefined {
  const all = (test: (text: string) => boolean): boolean => texts.length > 0 && texts.every(test);
  const fits = (type: keyof typeof TYPES) => (text: string) => literal(TYPES[type], text) !== undefined;
  if (/(?:^|_)PORT$/i.test(name) && texts.every((text) => fits("port")(text) && Number(text) > 0))
    return "port";
  // Only the spellings that `unifig run` hands on unchanged, so that the code reads what it read before.
  if (all((text) => text === "true" || text === "false")) return "boolean";
  const isLabel = /(?:^|_)(?:ID|VERSION|PIN|ZIP|CODE|PHONE|NAME|USER|TAG|SHA)$/i.test(name);
  const isWhole = seen && !/RATE|RATIO|FACTOR|THRESHOLD|PRICE/i.test(name);
  if (all(printsBack)) return isLabel ? undefined : isWhole && all(fits("integer")) ? "integer" : "number";
  if (all((text) => fits("url")(text) && !text.includes(","))) return "url";
  if (all(fits("email"))) return "email";
  return all((text) => /^[[{]/.test(text) && fits("json")(text)) ? "json" : undefined;
}

/** Whether a name sounds secret but is not: it is shipped to browsers, or it is a setting such as TOKEN_TTL. */
function isFalseAlarm({ name, values }: Evidence): boolean {
  if (/^(?:NEXT_PUBLIC|EXPO_PUBLIC|PUBLIC|VITE|REACT_APP)_/.test(name))
    return !/SECRET|PASS|PRIVATE/i.test(name) && values.every((text) => maskCredentials(text) === text);
  return !namesSecret(name) && !values.some(isSensitive);
}

/** Whether a variable's values must stay out of the manifest. */
export function isSecret(evidence: Evidence): boolean {
  const { name, values, samples, reads } = evidence;
  const texts = [...values, ...samples, ...reads.flatMap(({ fallback }) => fallback ?? [])];
  return soundsSecret(name) || /^(?:NEXT_PUBLIC|VITE)_/.test(name)
    ? !isFalseAlarm(evidence)
    : texts.some(isSensitive);
}

/** Whether a secret's comment may be telling another value of it, as in "previous: Autumn2024!". */
function mayTellValue(line: string): boolean {
  const odd = line
    .split(/\s+/)
    .some((word) => word.length >= 6 && /[a-z]/i.test(word) && /\d|[!$%^*@+]./.test(word));
  return (
    odd || /\b(?:old|was|previous(?:ly)?|(?:password|secret|token|key|it|prod\w*|staging) is)\b/i.test(line)
  );
}

/** Guesses a variable's settings; `secrets` are the values that no description may repeat. */
export function guess(evidence: Evidence, secrets: readonly string[]): Guess {
  const { name, values, samples, comments, reads } = evidence;
  const secret = isSecret(evidence);
  const isFilled = (text: string): boolean => text.trim() !== "";
  const isSet = values.some(isFilled);
  const fallbacks = new Set(reads.map(({ fallback }) => fallback));
  const [only = ""] = fallbacks.size === 1 ? fallbacks : [];
  const safe = (text: string): boolean => !isSensitive(text) && !secrets.some((each) => text.includes(each));
  // A value from .env never becomes a default: production must not start on it. Nor do false and 0,
  // which `unifig run` would hand to the code as text that is truthy.
  const usable = !secret && isFilled(only) && !/^(?:false|0)$|\$\{/.test(only) && safe(only);
  const fallback = usable ? only : undefined;
  const seen = (isSet ? values : samples).filter(isFilled);
  const type = endsSecret(name) ? undefined : typeOf(name, [...seen, only].filter(isFilled), seen.length > 0);

  const guarded = reads.length > 0 && reads.every((read) => read.guarded);
  // A secret's fallback in the code is one for development, so a secret that .env sets stays required.
  const optional = isSet ? guarded && !secret : values.length > 0 || reads.some((read) => read.guarded);
  const description = comments
    .map((comment) =>
      comment
        .split("\n")
        .filter((line) => safe(line) && !(secret && mayTellValue(line)))
        .join(" "),
    )
    .find(Boolean);
  return {
    type: secret && type !== "url" && type !== "json" ? undefined : type,
    default: fallback,
    optional: (optional && !fallback) || undefined,
    secret: secret || (soundsSecret(name) ? false : undefined),
    description,
  };
}
