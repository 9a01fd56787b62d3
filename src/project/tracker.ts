import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { Outcome } from "../load/pipeline.js";
import { absolutePath } from "../text/paths.js";
import { type ReadText, readText } from "../text/read.js";
import { filesOf } from "./environments.js";

/** Follows the files that a series of loads rests on. */
export interface FileTracker {
  /** The reader to load with. */
  readonly read: ReadText;
  /** Call it before each load. */
  reset(): void;
  /** Call it after each load, for the manifest's files and those that providers read by themselves. */
  note(outcome: Pick<Outcome<object>, "entries" | "manifest" | "problems" | "session">): void;
  add(path: string): void;
  paths(): string[];
  changed(): boolean;
}

/** How often files are looked at, in milliseconds; polling also works on network and container mounts. */
export const POLL = 250;

function stampOf(path: string): string {
  try {
    const { mtimeMs, size, ino } = statSync(path);
    return `${mtimeMs} ${size} ${ino}`;
  } catch {
    return "";
  }
}

/** A tracker that knows no file yet. */
export function fileTracker(): FileTracker {
  const stamps = new Map<string, string>();
  const add = (path: string): void =>
    void stamps.set(resolve(path), stamps.get(resolve(path)) ?? stampOf(path));
  return {
    add,
    read(path, from) {
      add(absolutePath(from.dir, path));
      return readText(path, from);
    },
    reset() {
      for (const path of stamps.keys()) stamps.set(path, stampOf(path));
    },
    note({ entries, manifest, problems, session }) {
      const places = [
        ...entries.flatMap(({ variable, steps }) => [variable.at, steps.at(-1)?.location]),
        ...problems.map(({ location }) => location),
      ];
      for (const file of new Set([manifest?.file, ...places.map((place) => place?.file)]))
        if (file) add(file);
      if (session) filesOf(session.instances.values(), session.dir, { entries }).forEach(add);
    },
    paths: () => [...stamps.keys()],
    changed: () => [...stamps].some(([path, stamp]) => stampOf(path) !== stamp),
  };
}
