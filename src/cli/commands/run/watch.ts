import { setTimeout as sleep } from "node:timers/promises";
import { providerPool } from "../../../instances/pool.js";
import { SUPPLIED } from "../../../load/supplied.js";
import { UnifigError } from "../../../problems/error.js";
import { printable } from "../../../problems/problem.js";
import { openProject } from "../../../project/open.js";
import { fileTracker, POLL } from "../../../project/tracker.js";
import { printError } from "../../../terminal.js";
import { prepare, type RunFlags } from "./launch.js";
import { type Launch, startProgram } from "./program.js";
import { supervise } from "./supervise.js";

/** How long a program has to end before it is killed for a restart. */
const GRACE = 10_000;

const changedNames = (before: NodeJS.ProcessEnv, after: NodeJS.ProcessEnv): string[] =>
  Object.keys({ ...before, ...after }).filter((name) => name !== SUPPLIED && before[name] !== after[name]);

type Prepared = Awaited<ReturnType<typeof prepare>>;

/** Loads again and again, and notes which files each load rested on. */
interface Reloader {
  load(say: (text: string) => void, refreshes?: Prepared): Promise<Prepared>;
  filesChanged(): boolean;
  close(): void;
}

async function reloader(flags: RunFlags): Promise<Reloader> {
  const files = fileTracker();
  const opened = await openProject({ ...flags, readText: files.read });
  const stop = new AbortController();
  const project = { ...opened, options: { ...opened.options, signal: stop.signal } };
  const pool = providerPool(project.origin.providers, project.options.providers);

  return {
    async load(say, refreshes) {
      files.reset();
      const next = await prepare(
        project,
        flags,
        {
          pool,
          refreshes: refreshes?.loaded.manifest,
          ...(refreshes && { onWait: undefined }),
        },
        say,
      );
      files.note(next.loaded);
      return next;
    },
    filesChanged: files.changed,
    close(): void {
      stop.abort();
      pool.close();
    },
  };
}

/** Runs a program, and restarts it when a value changes; files are polled, and stores asked every `interval` ms. */
export async function runWatching(
  flags: RunFlags,
  command: readonly string[],
  interval: number,
): Promise<number> {
  const source = await reloader(flags);
  let said = "";
  let over = false;

  /** Says what a load has to say only if the one before did not. */
  async function quietly<T>(work: (say: (text: string) => void) => Promise<T>): Promise<T> {
    const lines: string[] = [];
    try {
      return await work((text) => void lines.push(text.replace(/(?<!\n)$/, "\n")));
    } finally {
      if (!over && lines.join("") !== said) printError(lines.join(""));
      said = lines.join("");
    }
  }

  try {
    const first = await quietly((say) => source.load(say));
    const keepRunning = (error: unknown, say: (text: string) => void): undefined => {
      if (!(error instanceof UnifigError)) throw error;
      say(`${error.message}\n\nunifig: the program keeps running on the last valid values`);
    };

    /** The next valid environment that differs from `env`; nothing once the program has ended. */
    async function nextChange({ env }: Launch): Promise<Launch | undefined> {
      for (let due = Date.now() + interval; !over; await sleep(POLL, undefined, { ref: false })) {
        if (Date.now() < due && !source.filesChanged()) continue;
        // An editor may write a file in two steps.
        await sleep(50);
        const next = await quietly((say) =>
          source.load(say, first).catch((error) => keepRunning(error, say)),
        );
        due = Date.now() + interval;
        if (next && changedNames(env, next.env).length > 0) return next;
      }
      return undefined;
    }

    return await supervise(async (follow, isEnding) => {
      for (let launch: Launch = first; ; ) {
        const program = startProgram(command, launch);
        const ended = follow(program);
        const next = await Promise.race([ended.then(() => undefined), nextChange(launch)]);
        if (!next || isEnding()) return ended;
        printError(
          printable(`unifig: restarting, as ${changedNames(launch.env, next.env).join(", ")} changed`),
        );
        program.kill("SIGTERM");
        const timer = setTimeout(() => program.kill("SIGKILL"), GRACE);
        await ended.finally(() => clearTimeout(timer));
        if (isEnding()) return ended;
        launch = next;
      }
    });
  } finally {
    over = true;
    source.close();
  }
}
