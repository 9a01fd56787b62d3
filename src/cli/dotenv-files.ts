import { isAbsolute, relative, resolve } from "node:path";
import { openFiles } from "../../providers/dotenv/files.js";
import type { DotenvFile } from "../../providers/dotenv/lines.js";
import type { Outcome } from "../load/pipeline.js";
import type { Fault } from "../problems/fault.js";
import { asFault } from "../resolve/call-provider.js";
import { keysOf } from "../resolve/keys.js";
import type { Query } from "../resolve/needs.js";
import type { Session } from "../resolve/session.js";
import type { ReadText } from "../text/read.js";
import { optionsAfterLoad } from "./describe.js";

/** The files of one dotenv provider, whether a look-up reached them or not. */
export interface DotenvFiles extends Omit<Query, "requests"> {
  /** The one that wins first. */
  readonly files: readonly DotenvFile[];
  /** The keys that variables are looked up by. */
  readonly declared: ReadonlySet<string>;
  /** Why the files could not be read. */
  readonly fault?: Fault;
}

/** Whether a file lies outside the manifest's folder, and so is shared with other applications. */
export function isShared({ file }: DotenvFile, { dir, cwd }: Session): boolean {
  const path = relative(dir, resolve(cwd, file));
  return /^\.\.[\\/]/.test(path) || isAbsolute(path);
}

/** The files of each dotenv provider of a load. */
export function dotenvFilesOf(outcome: Outcome<object>, read: ReadText): DotenvFiles[] {
  const { session } = outcome;
  return [...(session?.instances.values() ?? [])].flatMap((instance): DotenvFiles[] => {
    const configured = instance.kind === "dotenv" && instance.builtIn && optionsAfterLoad(outcome, instance);
    if (!configured || !session) return [];
    const declared = new Set(
      session.plan.variables.flatMap((each) => keysOf(each, instance, configured)).map(({ key }) => key),
    );
    try {
      const files = openFiles(read, {
        ...session,
        env: session.plan.env,
        options: configured.options,
        warn() {},
      });
      return [{ instance, configured, declared, files }];
    } catch (error) {
      return [{ instance, configured, declared, files: [], fault: asFault(error) }];
    }
  });
}
