import { maskData } from "../config/shown.js";
import type { Outcome } from "../load/pipeline.js";
import type { Given, Variable } from "../manifest/manifest.js";
import { allSettings, type Manifest } from "../manifest/manifest.js";
import { type ResolvedOptions, resolveOptions } from "../resolve/options.js";
import type { ProviderInstance } from "../resolve/session.js";
import { MASK } from "../secrets/mask.js";

// What several commands want to know about a manifest, short of loading it.

/** The environments that `config.envs` lists, or else `development` and those that variables mention. */
export function environmentsOf({ envs, variables, defaultEnv }: Manifest): string[] {
  if (envs) return Object.keys(envs);
  const mentioned = variables.flatMap((variable) => [
    ...Object.keys(variable.envs ?? {}),
    ...allSettings(variable).flatMap(({ only }) => only ?? []),
  ]);
  return [...new Set([defaultEnv || "development", ...mentioned])];
}

/** Whether a variable must have a value, in a few words. */
export function requirement({ optional, requiredIf, default: fallback }: Variable): string {
  if (fallback) return "optional";
  if (typeof requiredIf !== "object") return optional ? "optional" : "required";
  const conditions = requiredIf.map(({ name, is }) => (is ? `${name} is ${is.join(" or ")}` : name));
  return `required if ${conditions.join(" and ")}`;
}

/** A `value`, `default` or option as text that may be printed. */
export function shownGiven(given: Given | undefined, secret: boolean): string | undefined {
  if (!given || secret) return given && MASK;
  const data = maskData(given.data);
  return typeof data === "object" ? JSON.stringify(data) : String(data);
}

/** A instance's options with the values that a load found; `undefined` if one that they name has none. */
export function optionsAfterLoad(
  { session, entries }: Outcome<object>,
  instance: ProviderInstance,
): ResolvedOptions | undefined {
  let complete = true;
  const configured = resolveOptions(instance, session?.plan.env ?? "", [], ({ name, fallback }) => {
    const text = entries.find(({ variable }) => variable.name === name)?.converted?.text;
    complete &&= text !== undefined || fallback !== undefined;
    return text;
  });
  return complete ? configured : undefined;
}
