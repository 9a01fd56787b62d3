// Putting one variable's value where its environment will read it, for `set` and `setup`.

import { runAsync } from "../coroutine.js";
import { describe } from "../diagnose/messages.js";
import { skippedAsNotSecret } from "../instances/keys.js";
import type { Plan, Planned } from "../manifest/plan.js";
import { failure, UnifigError } from "../problems/error.js";
import { printable } from "../problems/problem.js";
import { place, renderProblem } from "../problems/render.js";
import { narrow } from "../project/narrow.js";
import type { Session } from "../resolve/session.js";
import { holdsCredentials } from "../secrets/credentials.js";
import { print, printError } from "../terminal.js";
import { sameJson } from "../text/json.js";
import { convert } from "../types/convert.js";
import { readSlots, type Slot, type Store, textOf, writeKey } from "../write/store.js";
import {
  destinationOf,
  fileOf,
  isSharedFile,
  refusalOf,
  slotToWrite,
  storeProblem,
  type Workspace,
  warnIfCommitted,
  writablePart,
} from "../write/workspace.js";
import { attempt } from "./project.js";
import { prompt } from "./prompt.js";

/** Where a variable's value is going. */
export interface Destination {
  readonly store: Store;
  readonly slot: Slot;
}

/** The provider that is named, or else the first of the variable's chain that can be written; throws if there is none. */
export async function destinationFor(
  variable: Planned,
  named: string | undefined,
  workspace: Workspace,
): Promise<Destination> {
  const { name, chain, active } = variable;
  const { instances, plan } = workspace.session;
  if (!active)
    throw failure(
      "unknown_env",
      `${name} is not in the environment ${plan.env}`,
      "Name one of its own with --env",
      name,
    );
  const writable = chain.filter((each) => {
    const instance = instances.get(each);
    return (
      instance?.provider.write &&
      !instance.needs.includes(name) &&
      !skippedAsNotSecret(variable, instance, instance.fixed)
    );
  });
  const chosen = named === undefined ? writable[0] : writable.find((each) => each === named);
  if (!chosen) {
    const hint =
      writable.length > 0
        ? `It can be written to ${writable.join(", ")}`
        : `Its chain is ${chain.join(", ") || "empty"}; add dotenv, age or a store that it is asked of`;
    throw failure(
      "unknown_provider",
      `In ${plan.env}, ${name} is not read from ${named ? `a provider named ${named}` : "any provider"} that can be written`,
      hint,
      name,
    );
  }
  const store = workspace.store(chosen);
  return { store, slot: await slotToWrite(variable, store) };
}

/** Names the destination, and warns if a secret would be committed there. */
export function announce({ store, slot }: Destination): void {
  printError(`${slot.variable.name} goes to ${destinationOf(slot, store)}`);
  const file = fileOf(slot, store);
  if (isSharedFile(file?.shown, store))
    printError(
      printable(
        `warning: ${file?.shown} is not for ${store.session.plan.env} alone; development reads it too`,
      ),
    );
  if (slot.variable.secrecy.masked) warnIfCommitted(file);
}

/** Asks until the answer fits the variable; an empty one is `undefined` unless it is allowed. */
export async function askFor(
  { slot: { variable }, store }: Destination,
  hidden: boolean,
): Promise<string | undefined> {
  // Reports hide a secret's example, as they end up in logs. The person at a prompt needs it.
  for (const line of describe({ ...variable, secret: false }).filter(Boolean))
    printError(`  ${printable(line)}`);
  for (;;) {
    const text = await prompt(variable.name, hidden);
    if (text === "" && !variable.allowEmpty) return undefined;
    const refusal = await refusalOf(variable, text, store.session);
    if (!refusal) return text;
    printError(renderProblem({ ...refusal, location: undefined }));
  }
}

/** Where a load would find the variable before it came to this provider. */
async function shadowOf(
  { store, slot: { variable } }: Destination,
  { project, session }: Workspace,
): Promise<string | undefined> {
  const chain = variable.chain.slice(0, variable.chain.indexOf(store.instance.name));
  const cut = (each: Planned): Planned =>
    each.name === variable.name ? { ...each, chain, default: undefined } : each;
  const adjust = (plan: Plan): Plan =>
    narrow({ ...plan, variables: plan.variables.map(cut) }, variable.name).plan;
  const { entries } = await attempt(project, session.plan.selected, { adjust, pool: session.pool });
  const found = entries.find((entry) => entry.variable.name === variable.name)?.steps.at(-1);
  return found?.outcome === "found"
    ? `${found.provider}${found.location ? ` (${place(found.location)})` : ""}`
    : undefined;
}

/** A boolean in a JSON field is `true` or `false`, since other readers of the secret would take "no" for true. */
async function spelledFor({ variable, key }: Slot, text: string, session: Session): Promise<string> {
  if (key.field === undefined || variable.type !== "boolean") return text;
  return (await convert(text, variable, session.typingOf(variable), session.dir)).envText;
}

/** Writes a text that has been checked, reads it back, and says what came of it; throws the problem. */
export async function storeValue(
  destination: Destination,
  given: string,
  workspace: Workspace,
): Promise<void> {
  const { store, slot } = destination;
  const text = await spelledFor(slot, given, store.session);
  const { name } = slot.variable;
  const [file, where] = [fileOf(slot, store), destinationOf(slot, store)];
  if (!slot.variable.secrecy.masked && holdsCredentials(text)) warnIfCommitted(file);
  const changed = await runAsync(writeKey(writablePart(store), [{ ...slot, text }])).catch((error) => {
    throw new UnifigError([storeProblem(error, store, name)], workspace.title);
  });

  // Those were about the line that has just been replaced.
  const { warnings } = store.session.report;
  if (changed && file)
    warnings.splice(0, warnings.length, ...warnings.filter(({ variable }) => variable !== name));

  const [reading] = await runAsync(readSlots(store, [slot]));
  const otherFile =
    file && reading?.location && reading.location.file !== file.shown ? place(reading.location) : undefined;
  if (reading?.fault)
    printError(
      printable(`warning: ${name} could not be read back: ${store.instance.name} ${reading.fault.message}`),
    );
  else if (!otherFile && (reading?.outcome !== "found" || !sameJson(textOf(reading.raw), text)))
    throw failure(
      "provider_failed",
      `${name} was written to ${where}, but reads back differently`,
      "Someone else may have written it too, or the store is slow to show it; check again",
      name,
    );
  print(changed ? `Set ${name} in ${where}` : `${name} already has that value in ${where}`);

  const shadow = (await shadowOf(destination, workspace)) ?? otherFile;
  if (shadow)
    printError(
      printable(`warning: ${shadow} comes first and also has ${name}, so it will shadow this value`),
    );
}
