import { builtIn } from "../node.js";
import { fault } from "../problems/fault.js";
import { propertiesOf } from "../records.js";

const LOCK_WAIT = 20;
/** A lock this old was left by a process on another machine, or by one whose id is in use again. */
const LOCK_LIFE = 60_000;

/** The file that a path leads to through any links, even if that file does not exist yet. */
function targetOf(path: string, hops = 0): string {
  const [fs, { dirname, resolve }] = [builtIn("fs"), builtIn("path")];
  const isLink = hops < 40 && fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? targetOf(resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path)), hops + 1) : path;
}

/**
 * Replaces a file in one step, so that no reader sees half of it, or a wider mode for a moment. It keeps a link to
 * the file, and with `keepMode` its mode and owner. Throws a Fault that calls it `shown`.
 */
export function replaceFile(
  path: string,
  content: string | Uint8Array,
  { mode = 0o666, keepMode = false, shown = path } = {},
): void {
  const fs = builtIn("fs");
  let temporary: string | undefined;
  try {
    const target = targetOf(path);
    const old = keepMode ? fs.statSync(target, { throwIfNoEntry: false }) : undefined;
    if (old && !old.isFile()) throw { code: "not a regular file" };
    if (old) fs.accessSync(target, fs.constants.W_OK);
    fs.mkdirSync(builtIn("path").dirname(target), { recursive: true });
    // A writer that keeps the mode holds the lock, and its fixed name clears what a killed one left.
    temporary = `${target}.${keepMode ? "unifig" : process.pid}.tmp`;
    fs.rmSync(temporary, { force: true });
    fs.writeFileSync(temporary, content, { mode: old ? 0o600 : mode, flag: "wx", flush: true });
    if (old && process.getuid?.() === 0) fs.chownSync(temporary, old.uid, old.gid);
    if (old) fs.chmodSync(temporary, old.mode & 0o7777);
    fs.renameSync(temporary, target);
  } catch (error) {
    if (temporary && fs.existsSync(temporary)) fs.rmSync(temporary);
    throw fault("file_unreadable", `${shown} cannot be written (${propertiesOf(error).code})`);
  }
}

function isAbandoned(lock: string): boolean {
  const fs = builtIn("fs");
  try {
    const [pid, age] = [Number(fs.readFileSync(lock, "utf8")), Date.now() - fs.statSync(lock).mtimeMs];
    if (pid) process.kill(pid, 0);
    return age > (pid ? LOCK_LIFE : 1000);
  } catch (error) {
    return propertiesOf(error).code === "ESRCH";
  }
}

/** Runs `work` while no other writer of Unifig's has the file, so that two changes do not undo each other. */
export async function withLock<T>(path: string, shown: string, work: () => T | Promise<T>): Promise<T> {
  const fs = builtIn("fs");
  const lock = `${targetOf(path)}.unifig.lock`;
  for (;;) {
    try {
      fs.mkdirSync(builtIn("path").dirname(lock), { recursive: true });
      fs.writeFileSync(lock, String(process.pid), { flag: "wx" });
      break;
    } catch (error) {
      const { code, syscall } = propertiesOf(error);
      if (code !== "EEXIST" || syscall === "mkdir")
        throw fault("file_unreadable", `${shown} cannot be written (${code})`);
      if (isAbandoned(lock)) fs.rmSync(lock, { force: true });
      else await new Promise((resolve) => setTimeout(resolve, LOCK_WAIT));
    }
  }
  try {
    return await work();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}
