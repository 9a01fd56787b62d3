import { readFileSync, statSync } from "node:fs";

/** The bytes of a file, or of standard input. */
export function readInput(path: string | undefined): Buffer {
  const bytes = readFileSync(path ?? 0);
  // Node's require stops following symlinks, and so misses pnpm's packages, while the last file it measured is a pipe.
  statSync(process.execPath);
  return bytes;
}
