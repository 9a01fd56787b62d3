import { byName } from "../../config/object.js";
import { runAsync } from "../../coroutine.js";
import { skippedAsNotSecret } from "../../instances/keys.js";
import type { Planned } from "../../manifest/plan.js";
import { templatesIn } from "../../manifest/template.js";
import { failure, UnifigError } from "../../problems/error.js";
import { distinct, type Problem, problem } from "../../problems/problem.js";
import { count } from "../../problems/render.js";
import { append } from "../../records.js";
import { holdsCredentials } from "../../secrets/credentials.js";
import { print, printError, printProblems, wrongUsage } from "../../terminal.js";
import { sameJson } from "../../text/json.js";
import { readSlots, type Store, textOf, type Update, writeKey } from "../../write/store.js";
import {
  destinationOf,
  fileOf,
  isSharedFile,
  refusalOf,
  slotsOf,
  slotToWrite,
  storeProblem,
  type Workspace,
  warnIfCommitted,
  withWorkspace,
  writablePart,
} from "../../write/workspace.js";
import type { Command } from "../command.js";

interface CopyFlags {
  readonly from?: string;
  readonly to?: string;
  readonly fromEnv?: string;
  readonly dryRun?: boolean;
  readonly force?: boolean;
}

/** The texts that a provider has for these variables, by name. */
async function textsAt(
  store: Store,
  variables: readonly Planned[],
  title: string,
): Promise<Map<string, string>> {
  // A manifest's value that is made from others follows them, and a copy would not.
  const slots = variables
    .filter(({ value }) => !store.instance.provider.traits?.manifest || templatesIn(value?.data).length === 0)
    .flatMap((variable) => slotsOf(variable, store));
  const readings = await runAsync(readSlots(store, slots));
  const texts = new Map<string, string>();
  const problems: Problem[] = [];
  const shared: string[] = [];
  slots.forEach(({ variable: { name } }, index) => {
    const reading = readings[index];
    if (texts.has(name)) return;
    if (reading?.outcome === "found") texts.set(name, textOf(reading.raw));
    if (reading?.outcome === "found" && isSharedFile(reading.location?.file, store)) shared.push(name);
    if (reading?.fault) problems.push(storeProblem(reading.fault, store));
  });
  if (problems.length > 0) throw new UnifigError(distinct(problems), title);
  printProblems(title, [], distinct(store.session.report.warnings.splice(0)));
  if (shared.length > 0)
    printError(`warning: these come from a file that development reads too: ${shared.join(", ")}`);
  return texts;
}

/** The variables that are named, or else all that the destination would be asked for. */
function variablesToCopy(
  names: readonly string[],
  { entries, session }: Workspace,
  { instance, configured }: Store,
): Planned[] {
  if (names.length > 0) return [...new Set(names.map((name) => byName(entries)(name).variable))];
  const inChains = session.instances.has(instance.name);
  if (!inChains)
    printError(
      `warning: ${instance.name} is in no chain of ${session.plan.env}, so a load will not read these yet`,
    );
  return session.plan.variables.filter(
    (variable) =>
      variable.active &&
      (variable.chain.includes(instance.name) || (!inChains && !variable.providers)) &&
      !instance.needs.includes(variable.name) &&
      !skippedAsNotSecret(variable, instance, configured),
  );
}

/** Every change that the copy asks for, each checked before any is made. */
async function changesFor(
  names: readonly string[],
  from: Workspace,
  source: Store,
  to: Workspace,
  target: Store,
): Promise<Update[]> {
  const variables = variablesToCopy(names, to, target);
  const wanted = new Set(variables.map(({ name }) => name));
  const texts = await textsAt(
    source,
    from.session.plan.variables.filter(({ name }) => wanted.has(name)),
    from.title,
  );
  const changes: Update[] = [];
  const problems: Problem[] = [];
  for (const variable of variables) {
    const text = texts.get(variable.name);
    const absent = problem("missing_required", `${variable.name} has no value in ${source.instance.name}`, {
      variable: variable.name,
    });
    const refusal =
      text === undefined ? names.length > 0 && absent : await refusalOf(variable, text, to.session);
    if (refusal) problems.push(refusal);
    else if (text !== undefined) changes.push({ ...(await slotToWrite(variable, target)), text });
  }
  problems.push(...clashes(changes, target));
  if (problems.length > 0) throw new UnifigError(problems, to.title);
  return changes;
}

/** Variables that would put different values in one place. */
function clashes(changes: readonly Update[], target: Store): Problem[] {
  const first = new Map<string, Update>();
  return changes.flatMap((change) => {
    const id = JSON.stringify([change.key.key, change.key.field]);
    const other = first.get(id) ?? change;
    first.set(id, other);
    const { name } = change.variable;
    const message = `${name} and ${other.variable.name} differ, but both go to ${destinationOf(change, target)}`;
    return other.text === change.text
      ? []
      : problem("name_clash", message, { variable: name, hint: "Copy one of them" });
  });
}

/** Prints what is already there, and returns the changes to make and the problems of those that may not be made. */
async function compare(
  changes: readonly Update[],
  target: Store,
  force: boolean,
): Promise<{ needed: Update[]; problems: Problem[] }> {
  const readings = await runAsync(readSlots(target, changes));
  const problems: Problem[] = [];
  const needed = changes.filter((change, index) => {
    const reading = readings[index];
    const { name } = change.variable;
    const isSame = reading?.outcome === "found" && sameJson(textOf(reading.raw), change.text);
    if (isSame) print(`unchanged  ${name}  ${destinationOf(change, target)}`);
    else if (force || reading?.outcome === "absent" || reading?.outcome === "blank") return true;
    else if (reading?.fault) problems.push(storeProblem(reading.fault, target));
    else
      problems.push(
        problem("invalid_value", `${name} has another value in ${destinationOf(change, target)}`, {
          variable: name,
          hint: "Pass --force to overwrite it",
        }),
      );
    return false;
  });
  return { needed, problems: distinct(problems) };
}

/** Writes key by key, so that the fields of one secret make one version; stops at a failure, and returns its problem. */
async function writeAll(changes: readonly Update[], target: Store, written: string[]): Promise<Problem[]> {
  const byKey = new Map<string, Update[]>();
  for (const change of changes) append(byKey, change.key.key, change);
  for (const [first, ...others] of byKey.values()) {
    if (!first) continue;
    const places = [first, ...others].map(
      (change) => `${change.variable.name}  ${destinationOf(change, target)}`,
    );
    try {
      await runAsync(writeKey(target, [first, ...others]));
    } catch (error) {
      return [storeProblem(error, target, first.variable.name)];
    }
    for (const line of places) print(`wrote      ${line}`);
    written.push(...[first, ...others].map(({ variable }) => variable.name));
  }
  return [];
}

async function copyBetween(
  from: Workspace,
  to: Workspace,
  flags: CopyFlags,
  names: readonly string[],
): Promise<number> {
  const [source, target] = [from.store(String(flags.from)), writablePart(to.store(String(flags.to)))];
  if (!target.instance.provider.write)
    throw failure("unknown_provider", `${target.instance.name} cannot be written`);
  const changes = await changesFor(names, from, source, to, target);
  const { needed, problems } = await compare(changes, target, flags.force === true);
  const secret = needed.filter(
    ({ variable, text }) =>
      source.instance.provider.remote || variable.secrecy.masked || holdsCredentials(text),
  );
  for (const file of new Map(
    secret.map((change) => fileOf(change, target)).map((file) => [file?.path, file]),
  ).values())
    warnIfCommitted(file);

  const written: string[] = [];
  if (flags.dryRun)
    for (const change of needed)
      print(`would write  ${change.variable.name}  ${destinationOf(change, target)}`);
  else problems.push(...(await writeAll(needed, target, written)));
  printProblems(to.title, problems);
  const left = needed.length - written.length;
  if (flags.dryRun) printError(`Would write ${count(needed.length, "value")}; nothing was changed.`);
  else
    printError(
      `Wrote ${count(written.length, "value")}${left > 0 ? `; ${left} left. Run the same command again to finish` : ""}.`,
    );
  return problems.length === 0 ? 0 : 1;
}

/** `unifig copy` */
export const copy: Command<CopyFlags> = {
  usage: "copy [names...]",
  summary: "copy values from one provider to another",
  example: "copy --from dotenv --from-env development --to aws --env production --dry-run",
  flags: [
    { flags: "--from <provider>", description: "the provider to read" },
    { flags: "--to <provider>", description: "the provider to write" },
    { flags: "--from-env <name>", description: "the environment to read (default: the one that is written)" },
    { flags: "--dry-run", description: "say what would be written, and write nothing" },
    { flags: "--force", description: "overwrite values that differ" },
  ],

  async run(flags, names) {
    if (!flags.from || !flags.to) return wrongUsage("copy needs --from and --to");
    return withWorkspace(flags, flags.env, (to) =>
      flags.fromEnv === undefined
        ? copyBetween(to, to, flags, names)
        : withWorkspace(flags, flags.fromEnv, (from) => copyBetween(from, to, flags, names)),
    );
  },
};
