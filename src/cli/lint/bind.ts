import type { Manifest } from "../../manifest/manifest.js";
import { type Plan, planFor } from "../../manifest/plan.js";
import { distinct, type Problem } from "../../problems/problem.js";
import { bindSources, type Source } from "../../resolve/sources.js";
import type { Project } from "../project.js";
import { environmentsOf } from "../survey.js";

/** One environment's plan, and the providers behind its chains. */
export interface Bound {
  readonly plan: Plan;
  readonly sources: ReadonlyMap<string, Source>;
}

/** Plans each environment and checks its providers and keys, without reading any provider. */
export function bindEveryEnvironment(
  manifest: Manifest,
  { origin, options }: Project,
  envs = environmentsOf(manifest),
): { all: Bound[]; problems: Problem[] } {
  const problems: Problem[] = [];
  const providers = { custom: options.providers ?? {}, builtIn: origin.providers, made: new Map() };
  const plans = envs.flatMap((env) => planFor(manifest, env, problems) ?? []);
  const all = plans.map((plan) => ({ plan, sources: bindSources(plan, providers, problems) }));
  return { all, problems: distinct(problems) };
}
