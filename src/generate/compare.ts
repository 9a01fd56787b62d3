// Whether a generated file still says what the manifest does, after a formatter or an upgrade.
import { propertiesOf } from "../records.js";
import { tryJson } from "../text/json.js";
import { ALWAYS_BROKEN } from "./code.js";

/** A formatter leaves a template literal alone. */
const MANIFEST = /(?<=manifest: JSON\.parse\(\s*`)\{[\s\S]*\}(?=`)/;
const HOME = /home:\{[^}]*\}/;

/** The keys that follow from the rest, and that the first releases did not write. */
const DERIVED = ["parts", "secretNames"];

/** A file's manifest, and the rest of it without what a formatter may change. */
function piecesOf(text: string): { manifest: string; code: string } {
  const code = text.replace(MANIFEST, "").replace(/[\s"'\\,;|()*]/g, "");
  return { manifest: MANIFEST.exec(text)?.[0] ?? "", code };
}

/** A manifest without the lines and columns that a comment can move, or the keys that are `ignored`. */
function essence(manifest: string, ignored: readonly string[]): string | undefined {
  return JSON.stringify(tryJson(manifest.replace(/\\([\\`$])/g, "$1")), (key, value) => {
    // The manifest's own data may look like a position.
    if (key === "data" || key === "document") return JSON.stringify(value);
    const { file, line, column } = propertiesOf(value);
    if (key === "at" && line && column) return file;
    return ignored.includes(key) ? undefined : value;
  });
}

/** Whether two generated texts differ in nothing but their formatting. */
export const isSameCode = (a: string, b: string): boolean =>
  JSON.stringify(piecesOf(a)) === JSON.stringify(piecesOf(b));

/** Whether a stored file says the same as a fresh one; it need not have a `home`, or the code of this release. */
export function isCurrent(stored: string, fresh: string): boolean {
  const [old, now] = [piecesOf(stored), piecesOf(fresh)];
  const isEarlier = stored.includes("/* eslint-disable */") && !stored.includes(ALWAYS_BROKEN);
  const ignored = isEarlier ? DERIVED : [];
  if (essence(old.manifest, ignored) !== essence(now.manifest, ignored)) return false;
  if (!now.code.includes(HOME.exec(old.code)?.[0] ?? "")) return false;
  return isEarlier || old.code.replace(HOME, "") === now.code.replace(HOME, "");
}
