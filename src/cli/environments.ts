import type { Manifest } from "../manifest/manifest.js";
import { type Plan, planFor } from "../manifest/plan.js";
import { distinct, type Problem } from "../problems/problem.js";
import { instancesFor } from "../resolve/instances.js";
import { providerPool } from "../resolve/pool.js";
import type { ProviderInstance } from "../resolve/session.js";
import { environmentsOf } from "./describe.js";
import type { Project } from "./project.js";

/** One environment's plan, and the providers behind its chains. */
export interface PlannedEnvironment {
  readonly plan: Plan;
  readonly instances: ReadonlyMap<string, ProviderInstance>;
}

/** Plans each environment and checks its providers and keys, without reading any provider. */
export function planEveryEnvironment(
  manifest: Manifest,
  { origin, options }: { origin: Pick<Project["origin"], "providers">; options: Project["options"] },
  envs = environmentsOf(manifest),
): { all: PlannedEnvironment[]; problems: Problem[] } {
  const problems: Problem[] = [];
  const providers = providerPool(origin.providers, options.providers);
  const plans = envs.flatMap((env) => planFor(manifest, env, problems) ?? []);
  const all = plans.map((plan) => ({ plan, instances: instancesFor(plan, providers, problems) }));
  return { all, problems: distinct(problems) };
}
