import type { Entry } from "../../../resolve/entry.js";
import { sensitiveOf } from "../../../resolve/sensitive.js";
import { isCommonplace, isTrivial, partsOf } from "../../../secrets/parts.js";

const RUNNER_OWNED =
  /^(?:NODE_OPTIONS|RUNNER_(?:ARCH|DEBUG|ENVIRONMENT|NAME|OS|TEMP|TOOL_CACHE|WORKSPACE)|GITHUB_(?:ACTIONS?|ACTION_(?:PATH|REF|REPOSITORY)|ACTOR(?:_ID)?|(?:API|GRAPHQL|SERVER)_URL|(?:BASE|HEAD)_REF|ENV|EVENT_(?:NAME|PATH)|JOB|OUTPUT|PATH|REF(?:_NAME|_PROTECTED|_TYPE)?|REPOSITORY(?:_OWNER)?(?:_ID)?|RETENTION_DAYS|RUN_(?:ATTEMPT|ID|NUMBER)|SHA|STATE|STEP_SUMMARY|TRIGGERING_ACTOR|WORKFLOW(?:_REF|_SHA)?|WORKSPACE))$/i;

/** Whether the runner keeps a step from setting this name; GITHUB_TOKEN and the like are free. */
export const isRunnerOwned = (name: string): boolean => RUNNER_OWNED.test(name);

/** The runner masks a value and its encodings line by line, but never its parts. */
function masksOf(entry: Entry): string[] {
  const sensitive = sensitiveOf(entry);
  if (!sensitive) return [];
  const { certain, inner } = partsOf(sensitive);
  // A job output that holds any mask is dropped, so a port that is secret only for being in a store gets none.
  const isHarmless = entry.secret && !entry.variable.secrecy.masked ? isTrivial : isCommonplace;
  const lines = certain.flatMap((text) => text.split(/[\r\n]/)).map((line) => line.trim());
  return [
    ...lines.filter((line) => !isHarmless(line)),
    ...inner.filter((text) => !isTrivial(text) && !/[\r\n]/.test(text)),
  ];
}

/** The workflow commands that make GitHub mask each secret. */
export function githubMasks(entries: readonly Entry[]): string {
  return [...new Set(entries.flatMap(masksOf))]
    .map((text) => `::add-mask::${text.replaceAll("%", "%25")}\n`)
    .join("");
}
