import type { Planned } from "../manifest/plan.js";
import { type Location, problem } from "../problems/problem.js";
import { errorName } from "../problems/scrub.js";
import { type Answer, type Fault, fault, type ProviderContext, type ProviderRequest } from "../provider.js";
import { propertiesOf } from "../records.js";
import { declaredSecret, soundsSecret } from "../secrets/names.js";
import { isThenable } from "../types/type.js";
import { keysOf } from "./keys.js";
import type { Setup } from "./options.js";
import type { Session } from "./session.js";
import type { Source } from "./sources.js";
import { type Task, wait } from "./task.js";

/** The codes with which a provider marks an error as fit to show. */
const SHOWN =
  /^(?:provider_(?:denied|timeout|failed)|file_(?:not_found|unreadable)|invalid_(?:manifest|reference)|limit_exceeded|missing_sdk|needs_async)$/;

/** A provider's error as a fault; the message of any other error may quote a value, and is dropped. */
export function asFault(error: unknown): Fault {
  const { code, message, hint, location } = propertiesOf(error);
  if (typeof code === "string" && SHOWN.test(code)) {
    // SHOWN lists only problem codes, and whoever sets one keeps to the shape of a Fault.
    return fault(
      code as Fault["code"],
      String(message),
      typeof hint === "string" ? hint : undefined,
      location as Location | undefined,
    );
  }
  const advice =
    "Its message is withheld in case it holds a value; an error whose code is provider_failed is shown";
  return fault("provider_failed", `failed with ${errorName(error)}`, advice);
}

/** The names of the secrets, and their keys at every provider that is not remote. */
function secretKeys({ plan, sources }: Session): Set<string> {
  const nearby = [...sources.values()].filter(({ provider }) => !provider.remote);
  const keys = (variable: Planned) =>
    nearby.flatMap((source) => keysOf(variable, source, source.fixed).map(({ key }) => key));
  return new Set(
    plan.variables.filter(declaredSecret).flatMap((variable) => [variable.name, ...keys(variable)]),
  );
}

function needsAsync(reason: string): Fault {
  const hint = "Await load or loadFile instead, or take this provider out of the chain";
  return fault("needs_async", `${reason}, so a synchronous load cannot read it`, hint);
}

/** Waits for a read until the deadline, and aborts whatever is left of it on the way out. */
function* beforeDeadline(
  reading: PromiseLike<unknown>,
  source: Source,
  setup: Setup,
  abort: (reason?: Fault) => void,
): Task<unknown> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = Number(setup.options.timeout);
  let expired: { error: Fault } | undefined;
  const late = new Promise<unknown>((resolve) => {
    if (!source.provider.remote) return;
    timer = setTimeout(() => {
      const hint = `Check that the store can be reached from here, or raise options.${source.name}.timeout`;
      expired = {
        error: fault("provider_timeout", `did not answer within ${setup.shown.timeout}`, hint),
      };
      abort(expired.error);
      // One more turn lets a provider that heeds the signal hand in what it has, and say why it is late.
      timer = setTimeout(() => resolve(expired), 0);
    }, timeout);
  });
  try {
    return yield* wait(Promise.race([Promise.resolve(reading).catch((error) => expired ?? { error }), late]));
  } finally {
    clearTimeout(timer);
    abort();
  }
}

/** Makes one call to a provider. `askers` names the variable behind each key, for warnings. */
export function* ask(
  source: Source,
  setup: Setup,
  requests: readonly ProviderRequest[],
  askers: ReadonlyMap<string, Planned>,
  session: Session,
): Task<readonly Answer[]> {
  const { provider, name } = source;
  const failAll = (error: unknown): Answer[] => new Array(requests.length).fill({ error: asFault(error) });
  if (provider.remote && session.sync) return failAll(needsAsync("is remote"));

  // Made on first use: most loads never need one, and Node loads the class lazily.
  let controller: AbortController | undefined;
  const control = (): AbortController => {
    controller ??= new AbortController();
    return controller;
  };
  let secrets: Set<string> | undefined;
  const context: ProviderContext = {
    env: session.plan.env,
    options: setup.options,
    processEnv: session.processEnv,
    dir: session.dir,
    cwd: session.cwd,
    get signal() {
      return control().signal;
    },
    warn(key, code, message, about) {
      const variable = key === undefined ? undefined : askers.get(key)?.name;
      const headline = variable ? `${variable} ${message}` : message;
      session.report.warnings.push(
        problem(code, headline, { hint: about?.hint, location: about?.location, variable, provider: name }),
      );
    },
    isSecret(key) {
      secrets ??= secretKeys(session);
      return secrets.has(key) || soundsSecret(key) || session.supplied?.get(key) === true;
    },
    manifestValue(key) {
      const given = askers.get(key)?.value;
      return given && { value: given.data, location: given.at };
    },
  };

  let answers: unknown;
  try {
    answers = provider.read(requests, context);
  } catch (error) {
    return failAll(error);
  }
  if (isThenable(answers)) {
    if (session.sync) {
      answers.then(undefined, () => {});
      control().abort();
      return failAll(needsAsync("answers with a promise"));
    }
    session.onWait?.(name);
    try {
      answers = yield* beforeDeadline(answers, source, setup, (reason) => control().abort(reason));
    } finally {
      session.onWait?.(undefined);
    }
  }
  if (Array.isArray(answers) && answers.length === requests.length && answers.every(isAnswer)) return answers;
  const hint = "read must give one answer per request, in order: undefined, { value } or { error }";
  return failAll(
    propertiesOf(answers).error ?? fault("provider_failed", "broke the provider contract", hint),
  );
}

function isAnswer(answer: unknown): answer is Answer {
  return (
    answer === undefined ||
    (typeof answer === "object" && answer !== null && ("value" in answer || "error" in answer))
  );
}
