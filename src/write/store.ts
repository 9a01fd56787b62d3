// Reading and writing one provider directly, apart from any chain.

import type { Coroutine } from "../coroutine.js";
import type { Configured } from "../instances/instance.js";
import type { LookupKey } from "../instances/keys.js";
import { idOf, requestFor } from "../instances/keys.js";
import type { Planned } from "../manifest/plan.js";
import { fault } from "../problems/fault.js";
import type { Answer } from "../provider.js";
import type { WriteRequest } from "../provider-writing.js";
import { propertiesOf } from "../records.js";
import { impliedField, isBlank, notAnObject, stepFor } from "../resolve/answers.js";
import { asFault, callProvider, readFrom } from "../resolve/call-provider.js";
import type { Step } from "../resolve/entry.js";
import type { Session } from "../resolve/session.js";
import { members } from "../text/json.js";
import { isJsonObject, withField } from "../text/json-edit.js";
import { textOfBytes } from "../types/convert.js";

/** A provider with its options. */
export interface Store extends Configured {
  readonly session: Session;
}

/** One variable's place in a store. */
export interface Slot {
  readonly variable: Planned;
  readonly key: LookupKey;
}

/** The text to put in a slot. */
export interface Update extends Slot {
  readonly text: string;
}

const TRIES = 5;

/** A provider may keep what it has read for the rest of a load, and each call here must see the store as it is. */
const afresh = ({ instance, configured }: Store): Configured => ({
  instance: { ...instance, memory: new Map() },
  configured,
});

const askersOf = (slots: readonly Slot[]) => new Map(slots.map(({ variable, key }) => [key.key, variable]));

/** An answer's value as text, whatever form the provider had it in. */
export function textOf(raw: unknown): string {
  if (typeof raw === "string") return raw;
  return raw instanceof Uint8Array ? textOfBytes(raw) : JSON.stringify(raw);
}

function* answersFor(store: Store, slots: readonly Slot[]): Coroutine<Answer[]> {
  const requests = new Map(slots.map(({ key }) => [idOf(key), requestFor(key)]));
  const ids = [...requests.keys()];
  const answers =
    ids.length > 0
      ? yield* readFrom(afresh(store), [...requests.values()], askersOf(slots), store.session)
      : [];
  const byId = new Map(ids.map((id, index) => [id, answers[index]]));
  return slots.map(({ key }) => byId.get(idOf(key)));
}

/** What each slot holds now, in one call. */
export function* readSlots(store: Store, slots: readonly Slot[]): Coroutine<Step[]> {
  const answers = yield* answersFor(store, slots);
  const documents = new Map();
  return slots.map(({ variable, key }, index) =>
    stepFor(answers[index], store.instance, key, store.session.typingOf(variable).type, documents),
  );
}

/** A key's whole text after one update. */
function applied(current: string | null, update: Update, { instance, session }: Store): string {
  const { wrapped } = instance.provider.traits ?? {};
  const names = [...(members(current ?? "{}")?.keys() ?? [])];
  const { type } = session.typingOf(update.variable);
  const field = update.key.field ?? (wrapped ? impliedField(names, type, update.key) : undefined);
  if (field instanceof Error) throw field;
  if (field === undefined) {
    const standsAlone =
      !wrapped || (isJsonObject(update.text) && [...(members(update.text)?.keys() ?? [])].join() !== "value");
    return standsAlone ? update.text : withField("{}", "value", update.text);
  }
  if (current === null || isBlank(current)) return withField("{}", field, update.text);
  if (isJsonObject(current)) return withField(current, field, update.text);
  throw notAnObject(update.key);
}

/** Makes changes that all go to one key, and says whether it wrote anything; throws a Fault. */
export function* writeKey(store: Store, changes: readonly [Update, ...Update[]]): Coroutine<boolean> {
  const { provider } = store.instance;
  const needsCurrent = provider.traits?.wrapped || changes.some(({ key }) => key.field !== undefined);
  for (let tries = 0; tries < TRIES; tries++) {
    const [answer] = yield* answersFor(store, [changes[0]]);
    // A whole value can be written by someone who may not read it.
    const error = answer && "error" in answer ? asFault(answer.error) : undefined;
    if (
      error &&
      (needsCurrent || !/^provider_(?:denied|failed)$|^file_not_found$|^invalid_reference$/.test(error.code))
    )
      throw error;
    const previous = error ? undefined : answer && "value" in answer ? textOf(answer.value) : null;
    const value =
      changes.reduce<string | null>((text, update) => applied(text, update, store), previous ?? null) ?? "";
    if (value === previous) return false;

    const request: WriteRequest = { key: changes[0].key.key, value, previous };
    const result = yield* callProvider(afresh(store), askersOf(changes), store.session, (context) =>
      provider.write?.(request, context),
    );
    if (propertiesOf(result).error) throw asFault(propertiesOf(result).error);
    if (result !== false) return true;
  }
  throw fault("provider_failed", "kept changing while it was being written", "Try again");
}
