import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { ROOT } from "./sandbox.js";

/** Runs a program to its end, and returns its output. */
export const exec = (program, args, cwd) =>
  execFileSync(program, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** A folder for one test file, with the tarball of the current build in it. */
export function pack() {
  const scratch = mkdtempSync(join(tmpdir(), "unifig-pack-"));
  afterAll(() => rmSync(scratch, { recursive: true }));
  // Packing a copy keeps npm from building again, under the feet of other tests.
  exec(
    "sh",
    [
      "-c",
      'mkdir "$0/package" && cp -R package.json dist schema.json README.md LICENSE "$0/package"',
      scratch,
    ],
    ROOT,
  );
  exec("npm", ["pkg", "delete", "scripts.prepare"], join(scratch, "package"));
  exec("npm", ["pack", "--pack-destination", scratch], join(scratch, "package"));
  return {
    scratch,
    tarball: join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith(".tgz")),
    ),
  };
}
