import type { Manifest, Variable } from "../../../manifest/manifest.js";
import type { Planned } from "../../../manifest/plan.js";
import type { Problem } from "../../../problems/problem.js";
import type { Provider } from "../../../provider.js";
import type { PlannedEnvironment } from "../../environments.js";
import { attempt, type Project } from "../../project.js";

const OUTSIDE = "(outside)";
const outside: Provider = { read: () => [] };

/** The problems that one environment has whatever its providers hold. */
export async function valueProblems(
  manifest: Manifest,
  dir: string,
  project: Project,
  env: string,
  { plan }: PlannedEnvironment,
): Promise<Problem[]> {
  async function resolve(variant: Manifest): Promise<Problem[]> {
    const origin = { ...project.origin, read: () => ({ manifest: variant, dir }) };
    const options = { ...project.options, providers: { ...project.options.providers, [OUTSIDE]: outside } };
    // Skipped providers leave a variable unknown rather than missing.
    return (await attempt({ origin, options }, env, { skips: ({ isLocal }) => !isLocal })).problems;
  }

  // A value may be out of its chain's reach, and a default behind a value, so each is also tried on its own.
  const trying = (change: (variable: Planned) => Partial<Variable>): Manifest => ({
    ...manifest,
    variables: plan.variables.map((variable) => ({
      ...variable,
      envs: undefined,
      keys: undefined,
      providers: [OUTSIDE, "local"],
      ...change(variable),
    })),
  });
  return [
    ...(await resolve(manifest)),
    ...(await resolve(trying(() => ({})))),
    ...(await resolve(trying((variable) => (variable.default ? { value: undefined } : {})))),
  ];
}
