import { type Lines, type Problem, problem } from "../problems/problem.js";
import { declaredSecret } from "../secrets/names.js";
import type { Converted } from "../types/convert.js";
import { isQuoted, SERVICE_LINK, unresolvedBy } from "./damage.js";
import { oneLine } from "./messages.js";
import type { Attempt, Entry } from "./session.js";

type Warning = readonly [message: string, hint: Lines];

function ofSecret({ variable }: Entry, text: string, found: Attempt): Warning | undefined {
  const keep = "It is kept as it is. Set trim: true to drop it, or trim: false if it belongs there";
  if (variable.trim === undefined && text !== "") {
    if (text.indexOf("\n") === text.length - 1) return ["ends in a new line", keep];
    if (text.endsWith("\r"))
      return ["ends in a carriage return (CR), as a file with Windows line ends leaves one", keep];
  }
  // In a dotenv file or the manifest, quotes survive only inside other quotes, which is deliberate.
  if (isQuoted(text) && (!found.location || found.provider === "files")) {
    return [
      "is in quotes, which are part of its value",
      "docker --env-file keeps quotes; remove them at the source",
    ];
  }
  return undefined;
}

function ofText(entry: Entry, { raw, value }: Converted, found: Attempt): Warning | undefined {
  const tool = unresolvedBy(raw);
  if (tool) return [`holds ${tool.what}, not its value`, tool.hint];
  if (typeof value !== "string") {
    const isOctal = raw[0] === "0" && /^0+[1-7][0-7]+$/.test(raw) && entry.variable.type !== "port";
    return isOctal && Number(raw) === Number(value)
      ? [
          "starts with 0, but is read as decimal, not octal",
          "Remove the 0, or make it a string and parse it yourself",
        ]
      : undefined;
  }
  if (value[0] === "-" && /^-----BEGIN [^\n]*\\n[^\n]*\n?$/.test(value)) {
    return [
      "is a PEM key whose line breaks are still written \\n",
      "Use real line breaks; in a dotenv file, double quotes turn \\n into one",
    ];
  }
  if (
    value[0] === "t" &&
    entry.variable.type === "string" &&
    found.key.endsWith("_PORT") &&
    SERVICE_LINK.test(value)
  ) {
    return [
      "is the tcp:// address that Kubernetes sets for a Service",
      "Rename the variable, or set enableServiceLinks: false",
    ];
  }
  return entry.secret ? ofSecret(entry, value, found) : undefined;
}

/** A blank that someone wrote to switch the variable off, and that the chain skipped. */
function ignoredBlank({ variable, attempts }: Entry, found: Attempt): Attempt | undefined {
  return attempts.find(({ outcome, provider }) => {
    if (outcome !== "blank") return false;
    if (provider === "local") return variable.value?.data === "";
    // Platforms pass blanks for what is unset, so one counts only over a dotenv value that may be left out.
    return (
      provider === "overrides" || (provider === "env" && found.provider === "dotenv" && variable.optional)
    );
  });
}

/** A secret by one of the spellings that `secretsOnly` does not go by, which fell on the manifest's text. */
function notAskedFor({ variable, attempts }: Entry, found: Attempt): Warning | undefined {
  const fromManifest = found.provider === "local" || found.provider === "default";
  const store = fromManifest && attempts.find(({ note }) => note.endsWith("(secretsOnly)"));
  if (!store || !declaredSecret(variable)) return undefined;
  return [
    `looks like a secret, but secretsOnly kept it from ${store.provider}`,
    "Set secret: true to read it there, or secret: false",
  ];
}

/** Adds the warnings about a variable that has a value. */
export function valueWarnings(entry: Entry, converted: Converted, warnings: Problem[]): void {
  const { variable, attempts } = entry;
  const { name, deprecated } = variable;
  const found = attempts[attempts.length - 1];
  if (!found) return;
  const suspect = ofText(entry, converted, found) ?? (entry.secret ? notAskedFor(entry, found) : undefined);
  const blank = ignoredBlank(entry, found);
  if (!suspect && !blank && !deprecated) return;

  const about = { variable: name, provider: found.provider, location: found.location ?? variable.at };
  if (deprecated && found.provider !== "default") {
    const hint = [deprecated !== true && oneLine(deprecated)];
    warnings.push(problem("deprecated", `${name} is deprecated`, { ...about, hint }));
  }
  if (suspect)
    warnings.push(problem("suspect_value", `${name} ${suspect[0]}`, { ...about, hint: suspect[1] }));
  if (blank) {
    const message = `${name} is blank in ${blank.provider}, but a blank is skipped, so ${found.provider} supplies it`;
    const hint = "Set allowEmpty: true to make an empty string a value";
    warnings.push(
      problem("suspect_value", message, { ...about, location: blank.location ?? about.location, hint }),
    );
  }
}
