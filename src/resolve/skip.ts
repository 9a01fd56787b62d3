import type { Problem } from "../problems/problem.js";
import { type Evaluated, Unavailable } from "./evaluate.js";
import { keyProblems, keysOf, skippedAsNotSecret } from "./keys.js";
import { type Lookup, Stopped } from "./lookup.js";
import { remoteInOptions } from "./messages.js";
import type { Need } from "./needs.js";
import { type ResolvedOptions, resolveOptions } from "./options.js";
import type { ProviderInstance } from "./session.js";

const NEEDED = "its options need it";

/** Why a provider is not asked for this variable, as far as is known before its options are expanded. */
export function reasonToSkip(lookup: Lookup, instance: ProviderInstance): string | undefined {
  if (instance.provider.remote && skippedAsNotSecret(lookup.variable, instance, instance.fixed))
    return "secretsOnly";
  if (instance.needs.includes(lookup.variable.name)) return NEEDED;
  if (!lookup.context.session.skips(instance)) return undefined;
  lookup.offline = true;
  return "offline";
}

/** A provider's options, once the variables that they name are known; or the reason to skip it after all. */
export function* expandOptions(
  lookup: Lookup,
  instance: ProviderInstance,
): Generator<Need, ResolvedOptions | string> {
  const { variable } = lookup;
  const { evaluator, session } = lookup.context;
  lookup.configuring = instance;
  let evaluated: Evaluated<{ problems: Problem[]; configured: ResolvedOptions }> | undefined;
  try {
    evaluated = yield* evaluator.withReferences((textOf) => {
      const problems: Problem[] = [];
      return { problems, configured: resolveOptions(instance, session.plan.env, problems, textOf) };
    });
  } catch (error) {
    if (!(error instanceof Unavailable) || error.entry) throw error;
  }
  lookup.configuring = undefined;
  if (!evaluated) return NEEDED;
  const { configured } = evaluated.result;
  const problems = [
    ...evaluated.result.problems,
    ...(evaluated.remote ? [remoteInOptions(instance)] : []),
    ...keyProblems(variable, instance, keysOf(variable, instance, configured)),
  ];
  if (problems.length === 0)
    return skippedAsNotSecret(variable, instance, configured) ? "secretsOnly" : configured;
  session.report.problems.push(...problems);
  throw new Stopped();
}
