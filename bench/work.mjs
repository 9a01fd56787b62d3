import { cpSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const BENCH = dirname(fileURLToPath(import.meta.url));
const WORK = join(BENCH, ".work");
const INSTALLED = join(WORK, "node_modules/unifig");

export const CLI = join(INSTALLED, "dist/cli.cjs");

/** Puts the built package where an application would find it. */
export function install() {
  rmSync(WORK, { recursive: true, force: true });
  for (const part of ["package.json", "dist"])
    cpSync(join(BENCH, "..", part), join(INSTALLED, part), { recursive: true });
}

/** A project folder that holds these files. */
export function folder(name, files) {
  const dir = join(WORK, name);
  for (const [path, text] of Object.entries({ "package.json": "{}", ...files })) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text);
  }
  return dir;
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Prints a Markdown table under a heading. */
export function report(title, header, rows) {
  console.log(`\n## ${title}\n`);
  for (const row of [header, header.map(() => "---"), ...rows]) console.log(`| ${row.join(" | ")} |`);
}

export const verdict = (value, limit) =>
  limit === undefined ? "" : `at most ${limit}: ${value <= limit ? "met" : "MISSED"}`;
