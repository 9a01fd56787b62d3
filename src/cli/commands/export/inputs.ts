// The files that a project reads, which an export's output must not replace unawares.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import type { ProviderInstance } from "../../../instances/instance.js";
import { lineage } from "../../../manifest/plan.js";
import { failure } from "../../../problems/error.js";
import { listOf } from "../../../problems/render.js";
import { filesOf, planEveryEnvironment } from "../../../project/environments.js";
import { checkManifest, type Loaded, type Project } from "../../../project/open.js";
import { listingsOf } from "../../../project/stored-keys.js";
import { foundStep } from "../../../resolve/entry.js";
import { maskCredentials } from "../../../secrets/credentials.js";
import { MASK } from "../../../secrets/mask.js";
import { absolutePath } from "../../../text/paths.js";
import { type FileText, type ReadText, readText } from "../../../text/read.js";
import { fileId } from "../../../text/replace.js";
import { warn } from "../../writing.js";

const isSame = (a: string, b: string): boolean => fileId(resolve(a)) === fileId(resolve(b));

/** Whether a path leads to the manifest, or to one that it includes. */
export const isManifest = (path: string, project: Project): boolean =>
  checkManifest(project).read?.files?.some((file) => isSame(file, path)) === true;

/** What a file of plain text would lose if `text` replaced it, in words, as the provider that reads it sees it. */
function lostFrom(
  path: string,
  old: FileText,
  text: string,
  reader: ProviderInstance,
  loaded: Loaded,
): string {
  const { session } = loaded;

  /** The keys that its provider finds in the file, given this reader. */
  const keysWith = (read: ReadText): string[] | undefined => {
    const instances = new Map([[reader.name, { ...reader, memory: new Map() }]]);
    const [listing] = listingsOf(loaded, { ...session, instances, readText: read });
    return listing?.keys
      .filter(({ location }) => !location || isSame(location.file, path))
      .map(({ key, unprintable }) => (unprintable ? "a line" : key));
  };
  const before = keysWith(readText);
  if (!before || old.state !== "read") return "what it holds";
  let sawText = false;
  const after = new Set(
    keysWith((name, from) => {
      if (!isSame(absolutePath(from.dir, name), path)) return readText(name, from);
      sawText = true;
      return { ...old, text };
    }),
  );
  // A provider that opens the file by itself cannot be shown the new text.
  if (!sawText) return "what it holds";
  const keys = before.filter((key) => !after.has(key));
  // A # inside quotes is still there afterwards, though the quote after it may be another.
  const comments = (old.text.match(/(?<=^|\s)#.*/gm) ?? []).map((each) => each.replace(/['"`\s]+$/, ""));
  const hasComments = comments.some((each) => !text.includes(each));
  return [listOf(keys, 5), hasComments && "its comments"].filter(Boolean).join(", and ");
}

/** Whether a file is nothing but keys or a token, as an age identity or an SSH key is, and an export never. */
function isCredential(old: FileText): boolean {
  const content = old.state === "read" ? old.text.replace(/^#.*/gm, "").trim() : "";
  return content !== "" && maskCredentials(content).replaceAll(MASK, "").trim() === "";
}

/** Throws if `text` would cost a key, or a provider's file some of its content, unless `force`; warns if others read the file. */
export function guardOutput(
  path: string,
  text: string,
  loaded: Loaded,
  project: Project,
  force?: boolean,
): void {
  const { manifest, session } = loaded;
  const { selected } = session.plan;
  const reads = (instance: ProviderInstance, outcome?: Loaded): boolean =>
    filesOf([instance], session.dir, outcome).some((file) => isSame(file, path));
  // A provider need not declare the files that it reads: one for each key, say.
  const supplier = loaded.entries
    .map(foundStep)
    .find((step) => step?.location && !step.setting && isSame(step.location.file, path))?.instance;
  const own = [...session.instances.values()].find((instance) => reads(instance, loaded)) ?? supplier;
  const others = planEveryEnvironment(manifest, project)
    .all.flatMap(({ instances }) => [...instances.values()])
    .filter((instance) => instance.env !== selected && reads(instance));
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const old = readText(path, { dir: session.cwd, cwd: session.cwd });
  if (old.state === "read" && (old.text === text || old.text.trim() === "")) return;
  const hint = "Name another file, or pass --force";
  if (!force && isCredential(old))
    throw failure("name_clash", `${path} holds a key, which would be lost`, hint);
  // An export is never in the form of a store's own file.
  const store = [own, ...others].find((each) => each?.provider.remote);
  const lost = !force && (store ? "what it holds" : own && lostFrom(path, old, text, own, loaded));
  if (lost) {
    const message = `${path} is read by ${own ? "this environment" : store?.env}, and replacing it would lose ${lost}`;
    throw failure("name_clash", message, hint);
  }
  const isUsual = (env: string): boolean =>
    selected === "development" || lineage(manifest.envs, env).includes(selected);
  const readers = new Set(others.flatMap(({ env }) => (own && isUsual(env) ? [] : env)));
  if (readers.size > 0) warn(`replacing ${path} changes what is read by ${[...readers].join(", ")}`);
}
