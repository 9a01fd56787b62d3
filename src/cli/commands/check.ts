import { readFileSync } from "node:fs";
import { openFiles } from "../../../providers/dotenv.js";
import type { Outcome } from "../../load/pipeline.js";
import { type Problem, problem } from "../../problems/problem.js";
import { count, place } from "../../problems/render.js";
import { nearest } from "../../problems/suggest.js";
import { asFault } from "../../resolve/ask.js";
import { keysOf } from "../../resolve/keys.js";
import { decode } from "../../text/decode.js";
import { readText } from "../../text/read.js";
import { members } from "../../types/json.js";
import { attempt, type Flags, failure, openProject } from "../project.js";
import { setupAfter } from "../survey.js";
import { conclude } from "../terminal.js";

function environmentFrom(path: string): Record<string, string | undefined> {
  const name = path === "-" ? "Standard input" : path;
  let text: string;
  try {
    text = decode(readFileSync(path === "-" ? 0 : path), name).text.trim();
  } catch (error) {
    const { code } = Object(error);
    throw failure(
      code === "ENOENT" ? "file_not_found" : "file_unreadable",
      `${name} cannot be read as text (${code})`,
    );
  }
  const fields = text.startsWith("{") ? members(text) : undefined;
  if (!fields) throw failure("file_unreadable", `${name} is not a JSON object of names and values`);
  return Object.fromEntries([...fields].map(([key, value]) => [key, value ?? undefined]));
}

/** Undeclared and repeated keys, in every dotenv file of the environment, whether a look-up reached it or not. */
function strayKeys(outcome: Outcome<object>): Problem[] {
  const { session, problems, warnings } = outcome;
  if (!session) return [];
  const sources = [...session.sources.values()].filter(
    ({ kind, provider }) => kind === "dotenv" && provider.traits,
  );
  const setups = sources.flatMap((source) =>
    [setupAfter(outcome, source) ?? []].flat().map((setup) => ({ source, setup })),
  );
  const declared = new Set(
    setups.flatMap(({ source, setup }) =>
      session.plan.variables.flatMap((each) => keysOf(each, source, setup).map(({ key }) => key)),
    ),
  );
  const warned = new Set(warnings.flatMap(({ location }) => (location ? place(location) : [])));

  return setups.flatMap(({ source: { name: provider }, setup: { options } }) => {
    try {
      const files = openFiles(readText, { ...session, env: session.plan.env, options, warn() {} });
      return files.flatMap(({ assignments }) =>
        [...assignments].flatMap(([key, last]) => {
          const about = { provider, location: last.location };
          if (declared.has(key)) {
            const told = warned.has(place(last.location));
            return last.earlier && !told
              ? problem("suspect_value", `${key} is repeated`, { ...about, variable: key, hint: "Keep one" })
              : [];
          }
          // The last line of a base64 block that lost its quotes reads as a key with no value.
          const name = /^=*$/.test(last.raw) && /[a-z]/.test(key) && /[A-Z]/.test(key) ? "A key" : key;
          const near = declared.size < 2000 && nearest(key, declared);
          const hint = near ? `Did you mean ${near}?` : "Declare it, or take it out";
          return problem("undeclared", `${name} is not declared in the manifest`, {
            ...about,
            variable: name === key ? key : undefined,
            hint,
          });
        }),
      );
    } catch (error) {
      const fault = asFault(error);
      return problems.some((each) => each.provider === provider)
        ? []
        : [problem(fault.code, fault.message, { ...fault, provider })];
    }
  });
}

/** `unifig check` */
export async function run(flags: Flags & { strict?: boolean; fromJson?: string }): Promise<number> {
  const project = await openProject(flags);
  const processEnv = flags.fromJson === undefined ? undefined : environmentFrom(flags.fromJson);
  const outcome = await attempt(
    { ...project, options: { ...project.options, processEnv } },
    flags.env ?? process.env.UNIFIG_ENV,
  );
  const problems = [...outcome.problems, ...(flags.strict ? strayKeys(outcome) : [])];
  return conclude(
    { ...outcome, problems },
    flags,
    `${count(outcome.entries.length, "variable")}, no problems`,
  );
}
