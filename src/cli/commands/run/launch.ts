import type { Run } from "../../../load/pipeline.js";
import type { Plan } from "../../../manifest/plan.js";
import { own } from "../../../records.js";
import { sensitiveOf } from "../../../resolve/sensitive.js";
import { declaredSecret } from "../../../secrets/names.js";
import { patternsOf } from "../../../secrets/redact.js";
import { narrow } from "../../narrow.js";
import { passedOn } from "../../passthrough.js";
import { environmentOf } from "../../process-env.js";
import { attempt, type Flags, type Loaded, type Project, settle } from "../../project.js";
import { withoutOthers } from "./only.js";
import type { Launch } from "./program.js";
import { redactingStreams } from "./redact.js";

/** The flags of `run`. */
export interface RunFlags extends Flags {
  readonly redact?: boolean;
  readonly only?: string;
  readonly watch?: boolean;
  readonly interval?: string;
}

/** Loads the config and works out how to start the program with it; throws its problems. */
export async function prepare(
  project: Project,
  flags: RunFlags,
  more: Partial<Run<object>> = {},
): Promise<Launch & { loaded: Loaded }> {
  const { only } = flags;
  let selection: { whole: Plan; handed: ReadonlySet<string> } | undefined;
  function adjust(whole: Plan): Plan {
    if (only === undefined) return whole;
    const { plan, handed } = narrow(whole, only);
    selection = { whole, handed };
    return plan;
  }
  const loaded = settle(await attempt(project, flags.env, { ...more, adjust }), project);

  const entries = loaded.entries.filter(({ variable }) => selection?.handed.has(variable.name) ?? true);
  const extra = selection ? new Map() : passedOn(loaded);
  const { processEnv, supplied } = loaded.session;
  const session = selection
    ? {
        ...loaded.session,
        processEnv: withoutOthers(processEnv, selection.whole, selection.handed, supplied),
      }
    : loaded.session;
  // So that a child that loads the manifest itself gets the same environment.
  const env = { ...environmentOf({ entries, session }, extra), ...(flags.env && { UNIFIG_ENV: flags.env }) };
  if (!flags.redact) return { env, loaded };

  const values = [
    ...loaded.entries.flatMap((entry) => sensitiveOf(entry) ?? []),
    // A secret of another environment can still be inherited.
    ...loaded.entries.flatMap(({ variable }) =>
      !variable.active && declaredSecret(variable)
        ? { secret: true, texts: [own(processEnv, variable.name) ?? ""] }
        : [],
    ),
    ...[...extra.values()].map(({ value, secret }) => ({ secret, texts: [value] })),
  ];
  return { env, loaded, filter: redactingStreams(values.flatMap(patternsOf)) };
}
