import type { Plan } from "../../../manifest/plan.js";
import { own } from "../../../records.js";
import { holdsCredentials } from "../../../secrets/credentials.js";
import { declaredSecret } from "../../../secrets/names.js";

/** The process environment less the secrets of the variables that are not handed over. */
export function withoutOthers(
  processEnv: NodeJS.ProcessEnv,
  whole: Plan,
  handed: ReadonlySet<string>,
  supplied: ReadonlyMap<string, boolean> = new Map(),
): NodeJS.ProcessEnv {
  // The age key would open every other secret.
  const hidden = new Set(["UNIFIG_AGE_KEY", ...supplied.keys()]);
  for (const variable of whole.variables) {
    const keys = [
      variable.name,
      `${whole.options.env?.prefix?.data ?? ""}${variable.name}`,
      ...(variable.keys?.env ?? []).flatMap(({ key }) => key ?? []),
    ];
    for (const key of keys)
      if (declaredSecret(variable) || holdsCredentials(own(processEnv, key) ?? "")) hidden.add(key);
  }
  return Object.fromEntries(
    Object.entries(processEnv).filter(([name]) => handed.has(name) || !hidden.has(name)),
  );
}
