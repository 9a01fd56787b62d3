// What dotenv would put into the environment and a load does not: undeclared keys, and blank values.
import { expander } from "../../providers/dotenv/expand.js";
import { type DotenvFile, isBase64Tail } from "../../providers/dotenv/lines.js";
import { UnifigError } from "../problems/error.js";
import { printable, problem, type Report } from "../problems/problem.js";
import { count } from "../problems/render.js";
import { own } from "../records.js";
import { asFault } from "../resolve/call-provider.js";
import { contextFor } from "../resolve/provider-context.js";
import { soundsSecret } from "../secrets/names.js";
import { type DotenvFiles, dotenvFilesOf, isShared } from "./dotenv-files.js";
import type { Loaded } from "./project.js";
import { printError, printProblems } from "./terminal.js";

/** A key that is passed on as its file has it. */
export interface PassedOn {
  readonly value: string;
  readonly secret: boolean;
}

const MOST_NAMED = 10;

/** The keys that neither the process nor a variable has a value for, each with the file that wins. */
function leftOver({ entries, session }: Loaded, { files, instance }: DotenvFiles): Map<string, DotenvFile> {
  const variables = new Map(entries.map((entry) => [entry.variable.name, entry]));
  const left = new Map<string, DotenvFile>();
  for (const file of files) {
    for (const [key, value] of Object.entries(file.values)) {
      const { converted, variable } = variables.get(key) ?? {};
      const wasBlank =
        !converted &&
        variable?.active &&
        variable.chain.includes(instance.name) &&
        !variable.keys?.[instance.name];
      const isFree = !variable || (wasBlank && (value.trim() === "" || value.includes("$")));
      if (isFree && !left.has(key) && own(session.processEnv, key) === undefined) left.set(key, file);
    }
  }
  return left;
}

function warnOfWithheld(loaded: Loaded, dotenv: DotenvFiles): void {
  const withheld = [...leftOver(loaded, dotenv)].flatMap(([key, file]) => {
    const value = own(file.values, key) ?? "";
    const isUsed = dotenv.declared.has(key) && value.trim() !== "";
    return isUsed || isShared(file, loaded.session) || isBase64Tail(key, value) ? [] : key;
  });
  if (withheld.length === 0) return;
  const rest = withheld.length > MOST_NAMED ? ` and ${count(withheld.length - MOST_NAMED, "other")}` : "";
  const advice = `set options.${dotenv.instance.name}.passthrough to true to pass them on, or to false`;
  printError(
    printable(
      `unifig: undeclared or blank, so not passed on: ${withheld.slice(0, MOST_NAMED).join(", ")}${rest}; ${advice}`,
    ),
  );
}

function valuesOf(loaded: Loaded, dotenv: DotenvFiles): [string, PassedOn][] {
  const { session, title } = loaded;
  const report: Report = { problems: [], warnings: [] };
  const { context } = contextFor(dotenv, new Map(), { ...session, report });
  const expand = dotenv.configured.options.expand ? expander(dotenv.files, context) : undefined;
  const values = [...leftOver(loaded, dotenv)].map(([key, file]): [string, PassedOn] => {
    const result = expand?.(key, file) ?? { value: own(file.values, key) ?? "", secret: false };
    if (!("error" in result))
      return [key, { value: result.value, secret: result.secret || soundsSecret(key) }];
    const fault = asFault(result.error);
    throw new UnifigError([problem(fault.code, fault.message, fault)], title);
  });
  printProblems(
    title,
    [],
    report.warnings.filter(({ message }) => !loaded.warnings.some((each) => each.message === message)),
  );
  return values;
}

/** The keys that `passthrough: true` passes on. Where that option is not set, it warns of them instead. */
export function passedOn(loaded: Loaded): Map<string, PassedOn> {
  const values = dotenvFilesOf(loaded, loaded.read).flatMap((dotenv) => {
    const { passthrough } = dotenv.configured.options;
    if (passthrough === undefined) warnOfWithheld(loaded, dotenv);
    if (passthrough && dotenv.fault)
      throw new UnifigError([problem(dotenv.fault.code, dotenv.fault.message, dotenv.fault)], loaded.title);
    return passthrough ? valuesOf(loaded, dotenv) : [];
  });
  return new Map(values.reverse());
}
