import type { ProviderInstance } from "../../../instances/instance.js";
import type { Run } from "../../../load/pipeline.js";
import type { Plan } from "../../../manifest/plan.js";
import { narrow } from "../../../project/narrow.js";
import { type Loaded, loadedFrom, type Project } from "../../../project/open.js";
import { passedOn } from "../../../project/passthrough.js";
import { environmentOf } from "../../../project/process-env.js";
import { own } from "../../../records.js";
import { sensitiveOf } from "../../../resolve/sensitive.js";
import { patternsOf } from "../../../secrets/redact.js";
import { printError, reportText } from "../../../terminal.js";
import type { Flags } from "../../command.js";
import { attempt } from "../../project.js";
import { environmentReaders, withoutOthers } from "./only.js";
import type { Launch } from "./program.js";
import { redactingStreams } from "./redact.js";

/** The flags of `run`. */
export interface RunFlags extends Flags {
  readonly redact?: boolean;
  readonly only?: string;
  readonly watch?: boolean;
  readonly interval?: string;
}

/** Loads the config and works out how to start the program with it; throws its problems, and hands the rest to `say`. */
export async function prepare(
  project: Project,
  flags: RunFlags,
  more: Partial<Run<object>> = {},
  say: (text: string) => void = printError,
): Promise<Launch & { loaded: Loaded }> {
  const { only } = flags;
  let selection: { whole: Plan; readers: ProviderInstance[]; handed: ReadonlySet<string> } | undefined;
  function adjust(whole: Plan): Plan {
    if (only === undefined) return whole;
    const readers = environmentReaders(project, whole);
    const { plan, handed } = narrow(
      whole,
      only,
      readers.flatMap(({ needs }) => needs),
    );
    selection = { whole, readers, handed };
    return plan;
  }
  const outcome = await attempt(project, flags.env, { ...more, adjust });
  if (outcome.warnings.length > 0) say(reportText(outcome.title, [], outcome.warnings));
  const loaded = loadedFrom(outcome);

  const entries = loaded.entries.filter(({ variable }) => selection?.handed.has(variable.name) ?? true);
  const { values: extra = new Map(), warnings = [], notices = [] } = selection ? {} : passedOn(loaded);
  for (const text of [reportText(loaded.title, [], warnings), ...notices]) if (text) say(text);
  const { processEnv } = loaded.session;
  const session = selection
    ? {
        ...loaded.session,
        processEnv: withoutOthers(loaded, selection.whole, selection.readers, selection.handed),
      }
    : loaded.session;
  // So that a child that loads the manifest itself gets the same environment.
  const env = { ...environmentOf({ entries, session }, extra), ...(flags.env && { UNIFIG_ENV: flags.env }) };
  if (!flags.redact) return { env, loaded };

  const values = [
    ...loaded.entries.flatMap((entry) => sensitiveOf(entry) ?? []),
    // A secret of another environment can still be inherited.
    ...loaded.entries.flatMap(({ variable }) =>
      !variable.active && variable.secrecy.masked
        ? { secret: true, texts: [own(processEnv, variable.name) ?? ""] }
        : [],
    ),
    ...[...extra.values()].map(({ value, secret }) => ({ secret, texts: [value] })),
  ];
  return { env, loaded, filter: redactingStreams(values.flatMap(patternsOf)) };
}
