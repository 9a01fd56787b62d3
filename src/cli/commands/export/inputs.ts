// The files that an export was made from, which its output must not replace unawares.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { listOf } from "../../../problems/render.js";
import { filesOf } from "../../../project/environments.js";
import { checkManifest, type Loaded, type Project } from "../../../project/open.js";
import { listingsOf } from "../../../project/stored-keys.js";
import { absolutePath } from "../../../text/paths.js";
import { type ReadText, readText } from "../../../text/read.js";
import { fileId } from "../../../text/replace.js";

const isSame = (a: string, b: string): boolean => fileId(resolve(a)) === fileId(resolve(b));

/** Whether a path leads to the manifest, or to one that it includes. */
export const isManifest = (path: string, project: Project): boolean =>
  checkManifest(project).read?.files?.some((file) => isSame(file, path)) === true;

/** What a file that a provider reads would lose if `text` replaced it, in words; nothing for any other file. */
export function lostFrom(path: string, text: string, loaded: Loaded): string | undefined {
  const { session } = loaded;
  const reader = [...session.instances.values()].find((instance) =>
    filesOf([instance], session.dir, loaded).some((file) => isSame(file, path)),
  );
  if (!reader || !statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
  const old = readText(path, { dir: session.cwd, cwd: session.cwd });
  if (old.state === "read" && (old.text === text || old.text.trim() === "")) return undefined;

  /** The keys that its provider finds in the file, given this reader. */
  const keysWith = (read: ReadText): string[] | undefined => {
    const instances = new Map([[reader.name, { ...reader, memory: new Map() }]]);
    const [listing] = listingsOf(loaded, { ...session, instances, readText: read });
    return listing?.keys
      .filter(({ location }) => !location || isSame(location.file, path))
      .map(({ key, unprintable }) => (unprintable ? "a line" : key));
  };
  const before = keysWith(readText);
  if (!before || old.state !== "read" || reader.provider.remote) return "what it holds";
  const after = new Set(
    keysWith((name, from) =>
      isSame(absolutePath(from.dir, name), path) ? { ...old, text } : readText(name, from),
    ),
  );
  const keys = before.filter((key) => !after.has(key));
  // A # inside quotes is still there afterwards, though the quote after it may be another.
  const comments = (old.text.match(/(?<=^|\s)#.*/gm) ?? []).map((each) => each.replace(/['"`\s]+$/, ""));
  const hasComments = comments.some((each) => !text.includes(each));
  return [listOf(keys, 5), hasComments && "its comments"].filter(Boolean).join(", and ") || undefined;
}
