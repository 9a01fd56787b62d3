import { endsSecret, soundsSecret } from "../../manifest/names.js";
import { maskUrls } from "../../problems/mask.js";
import { printsBack } from "../../types/numbers.js";
import { literal } from "../../types/rules.js";
import { TYPES } from "../../types/table.js";
import type { EnvRead } from "../source/reads.js";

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
  readonly secret?: true;
  readonly description?: string;
}

/** Whether text holds something like a generated key: a long run that mixes letters and digits, or a known prefix. */
export function looksRandom(text: string): boolean {
  const runs = text.match(/[A-Za-z\d+]{16,}/g) ?? [];
  return (
    /-----BEGIN|\b(?:[sr]k[_-]|gh[pos]_|xox[bp]-|AKIA|whsec_)/.test(text) ||
    runs.some((run) => /\d/.test(run) && /[A-Za-z]/.test(run))
  );
}

const isSensitive = (text: string): boolean =>
  maskUrls(text) !== text || looksRandom(text) || /:\/\/[^/\s]*@/.test(text);

function typeOf(name: string, texts: readonly string[]): string | undefined {
  const all = (test: (text: string) => boolean): boolean => texts.length > 0 && texts.every(test);
  const fits = (type: keyof typeof TYPES) => (text: string) => literal(TYPES[type], text) !== undefined;
  if (/(?:^|_)PORT$/i.test(name) && texts.every(fits("port"))) return "port";
  // Only the spellings that `unifig run` hands on unchanged, so that the code reads what it read before.
  if (all((text) => text === "true" || text === "false")) return "boolean";
  const isLabel = /(?:^|_)(?:ID|VERSION|PIN|ZIP|CODE|PHONE|NAME|USER|TAG|SHA)$/i.test(name);
  if (all(printsBack)) return isLabel ? undefined : all(fits("integer")) ? "integer" : "number";
  if (all((text) => fits("url")(text) && !text.includes(","))) return "url";
  if (all(fits("email"))) return "email";
  return all((text) => /^[[{]/.test(text) && fits("json")(text)) ? "json" : undefined;
}

/** Whether a variable's values must stay out of the manifest. */
export function isSecret({ name, values, samples, reads }: Evidence): boolean {
  const texts = [...values, ...samples, ...reads.flatMap(({ fallback }) => fallback ?? [])];
  return (
    soundsSecret(name) ||
    /secret|passw|token|apikey|private|credential|(?:^|_)(?:pwd?|salt|dsn|auth|webhook(?:_url)?|pin)$/i.test(
      name,
    ) ||
    texts.some(isSensitive)
  );
}

/** Guesses a variable's settings; `secrets` are the values that no description may repeat. */
export function guess(evidence: Evidence, secrets: readonly string[]): Guess {
  const { name, values, samples, comments, reads } = evidence;
  const secret = isSecret(evidence);
  const isSet = values.some((text) => text.trim() !== "");
  const fallbacks = new Set(reads.map(({ fallback }) => fallback));
  const [only] = fallbacks.size === 1 ? fallbacks : [];
  const safe = (text: string): boolean => !isSensitive(text) && !secrets.some((each) => text.includes(each));
  // A value from .env never becomes a default: production must not start on it.
  const fallback = !secret && only?.trim() && !only.includes("${") && safe(only) ? only : undefined;
  const texts = [...(isSet ? values : samples), ...(fallback ? [fallback] : [])].filter(
    (text) => text.trim() !== "",
  );
  const type = endsSecret(name) ? undefined : typeOf(name, texts);

  const guarded = reads.length > 0 && reads.every((read) => read.guarded);
  // A secret's fallback in the code is one for development, so a secret that .env sets stays required.
  const optional = isSet ? guarded && !secret : values.length > 0 || reads.some((read) => read.guarded);
  const description = comments.map((comment) => comment.split("\n").filter(safe).join(" ")).find(Boolean);
  return {
    type: secret && type !== "url" && type !== "json" && !soundsSecret(name) ? undefined : type,
    default: fallback,
    optional: (optional && !fallback) || undefined,
    secret: secret || undefined,
    description,
  };
}
