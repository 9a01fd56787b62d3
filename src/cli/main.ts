#!/usr/bin/env node
// `run` is on the start-up path of an application, so the build keeps each of the two imports in a file of its own.
import Module from "node:module";
import { basename, join } from "node:path";

/** Beside the package, not in the shared temporary folder, where another user could plant code. */
function cacheCompiledCode(): void {
  const modules = join(__dirname, "../..");
  // It came with Node 22.8, and does nothing where the folder cannot be written.
  if (basename(modules) === "node_modules")
    Reflect.get(Module, "enableCompileCache")?.(join(modules, ".cache/unifig"));
}

async function main(args: readonly string[]): Promise<void> {
  cacheCompiledCode();
  if (args.includes("run") && (await (await import("./direct-run.js")).runDirectly(args))) return;
  await (await import("./parser.js")).runParsed(args);
}

void main(process.argv.slice(2));
