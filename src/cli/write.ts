import { randomUUID } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { propertiesOf } from "../records.js";
import { failure } from "./project.js";

/** Replaces a file in one step, so that no reader sees half of it, or a wider `mode` for a moment. */
export function writeAtomically(path: string, text: string, mode = 0o666): void {
  let temporary: string | undefined;
  try {
    // Renaming over a device or a pipe would replace it.
    if (existsSync(path) && !statSync(path).isFile()) {
      writeFileSync(path, text);
      return;
    }
    const target = existsSync(path) ? realpathSync(path) : path;
    mkdirSync(dirname(target), { recursive: true });
    temporary = `${target}.${randomUUID()}.tmp`;
    writeFileSync(temporary, text, { mode, flag: "wx", flush: true });
    renameSync(temporary, target);
  } catch (error) {
    if (temporary && existsSync(temporary)) rmSync(temporary);
    throw failure("file_unreadable", `${path} cannot be written (${propertiesOf(error).code})`);
  }
}

/** The text that writing to `path` would replace. */
export const contentOf = (path: string): string | undefined =>
  // A checkout on Windows may have changed the line ends.
  existsSync(path) && statSync(path).isFile()
    ? readFileSync(path, "utf8").replaceAll("\r\n", "\n")
    : undefined;
