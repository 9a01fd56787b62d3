// Reading and writing one provider directly, apart from any chain.
import type { Planned } from "../manifest/plan.js";
import { fault } from "../problems/fault.js";
import type { Answer } from "../provider.js";
import type { WriteRequest } from "../provider-writing.js";
import { propertiesOf } from "../records.js";
import { members } from "../text/json.js";
import { isJsonObject, withField } from "../text/json-edit.js";
import { textOfBytes } from "../types/convert.js";
import { answerReader, isBlank, type Reading } from "./answers.js";
import { asFault, callProvider, readFrom } from "./call-provider.js";
import type { Coroutine } from "./coroutine.js";
import type { LookupKey } from "./keys.js";
import { idOf, type Query } from "./needs.js";
import type { Session } from "./session.js";

/** A provider with its options. */
export interface Store extends Omit<Query, "requests"> {
  readonly session: Session;
}

/** One variable's place in a store. */
export interface Slot {
  readonly variable: Planned;
  readonly key: LookupKey;
}

/** The text to put in a slot. */
export interface Change extends Slot {
  readonly text: string;
}

const TRIES = 5;

/** A provider may keep what it has read for as long as its options are the same object. */
const afresh = ({ instance, configured }: Store) => ({
  instance,
  configured: { ...configured, options: { ...configured.options } },
});

const askersOf = (slots: readonly Slot[]) => new Map(slots.map(({ variable, key }) => [key.key, variable]));

/** An answer's value as text, whatever form the provider had it in. */
export function textOf(raw: unknown): string {
  if (typeof raw === "string") return raw;
  return raw instanceof Uint8Array ? textOfBytes(raw) : JSON.stringify(raw);
}

function* answersFor(store: Store, slots: readonly Slot[]): Coroutine<Answer[]> {
  const requests = new Map(
    slots.map(({ key: { key, version, allowEmpty } }) => [
      idOf({ key, version, allowEmpty }),
      { key, version, allowEmpty },
    ]),
  );
  const ids = [...requests.keys()];
  const answers =
    ids.length > 0
      ? yield* readFrom(
          { ...afresh(store), requests: [...requests.values()] },
          askersOf(slots),
          store.session,
        )
      : [];
  const byId = new Map(ids.map((id, index) => [id, answers[index]]));
  return slots.map(({ key }) => byId.get(idOf(key)));
}

/** What each slot holds now, in one call. */
export function* readSlots(store: Store, slots: readonly Slot[]): Coroutine<Reading[]> {
  const answers = yield* answersFor(store, slots);
  const read = answerReader();
  const { wrapped } = store.instance.provider.traits ?? {};
  return slots.map(({ variable, key }, index) =>
    read(answers[index], key, wrapped ? store.session.typingOf(variable).type : undefined),
  );
}

/** Where every secret is an object of fields: the field that a variable with none named is read from, or none for all of them. */
function impliedField(current: string | null, { variable }: Change, session: Session): string | undefined {
  const names = [...(members(current ?? "{}")?.keys() ?? [])];
  const { fields } = session.typingOf(variable).type;
  const sole = names.length === 1 ? names[0] : undefined;
  const readsAll =
    fields === "all"
      ? sole !== "value"
      : fields === "several" && names.length > 1 && !names.includes("value");
  if (readsAll) return undefined;
  if (sole !== undefined || names.length === 0 || names.includes("value")) return sole ?? "value";
  throw fault(
    "provider_failed",
    'holds several fields there, none of them "value"',
    "Name one, with field under keys",
  );
}

/** A key's whole text after one change. */
function applied(current: string | null, change: Change, { instance, session }: Store): string {
  const { wrapped } = instance.provider.traits ?? {};
  const field = change.key.field ?? (wrapped ? impliedField(current, change, session) : undefined);
  if (field === undefined) {
    const standsAlone =
      !wrapped || (isJsonObject(change.text) && [...(members(change.text)?.keys() ?? [])].join() !== "value");
    return standsAlone ? change.text : withField("{}", "value", change.text);
  }
  if (current === null || isBlank(current)) return withField("{}", field, change.text);
  if (isJsonObject(current)) return withField(current, field, change.text);
  throw fault(
    "provider_failed",
    `holds ${change.key.shown}, but not as a JSON object, so it has no fields`,
    "Store it as JSON, or name no field",
  );
}

/** Makes changes that all go to one key, and says whether it wrote anything; throws a Fault. */
export function* writeKey(store: Store, changes: readonly [Change, ...Change[]]): Coroutine<boolean> {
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
      changes.reduce<string | null>((text, change) => applied(text, change, store), previous ?? null) ?? "";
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
