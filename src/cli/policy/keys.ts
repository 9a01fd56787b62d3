import type { Outcome } from "../../load/pipeline.js";
import { templatesIn } from "../../manifest/template.js";
import { isBlank } from "../../resolve/answers.js";
import { keysOf, passesOver, reservedBy } from "../../resolve/keys.js";
import type { Session } from "../../resolve/session.js";
import { failure } from "../project.js";
import { setupAfter } from "../survey.js";

/** A key that a provider can be asked for. */
export interface Asked {
  readonly kind: string;
  readonly key: string;
  readonly options: Readonly<Record<string, unknown>>;
}

/** Texts in order, each once. */
export const sorted = (texts: readonly string[]): string[] => [...new Set(texts)].sort();

/** Every key that a load of this environment could ask a store for. */
export function askable(outcome: Outcome<object>, session: Session): Asked[] {
  return session.plan.variables.flatMap((variable) => {
    if (!variable.active) return [];
    const chain = variable.chain.flatMap((name) => session.sources.get(name) ?? []);
    // Nothing behind a value in the manifest is ever reached.
    const data = variable.value?.data;
    const sure =
      !isBlank(data, variable.allowEmpty) && !templatesIn(data).some((text) => text.includes(":-"));
    const end = sure ? chain.findIndex(({ provider }) => provider.traits?.literal) : -1;
    return (end < 0 ? chain : chain.slice(0, end)).flatMap((source) => {
      if (!source.provider.remote || source.needs.includes(variable.name)) return [];
      const setup = setupAfter(outcome, source);
      if (!setup) {
        const hint = `Set ${source.needs.join(" and ")} as in that environment`;
        throw failure(
          "invalid_reference",
          `options.${source.name} names a variable that has no value here`,
          hint,
        );
      }
      if (passesOver(variable, source, setup)) return [];
      const keys = keysOf(variable, source, setup).filter((key) => !reservedBy(source, key));
      return keys.map(({ key }) => ({ kind: source.kind, key, options: setup.options }));
    });
  });
}
