import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, relative } from "node:path";
import { setTimeout } from "node:timers/promises";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { expect, onTestFinished, vi } from "vitest";
import { freePort } from "../support/net.js";
import { exec, pack } from "../support/packed.js";
import { ROOT, start } from "../support/sandbox.js";

const TOOLS = join(ROOT, "test/frameworks/tools");
/** The Node that runs the tools, some of which need a newer one than Unifig does. */
const NODE = join(TOOLS, "node_modules/node/bin/node");
const { scratch, tarball } = pack();

/** The commands that node_modules/.bin lacks, or has for the wrong version. */
const SCRIPTS = { next: "node_modules/next/dist/bin/next", unifig: "node_modules/unifig/dist/cli.cjs" };

export const SECRET = "planted-Zq7x$sw0rd9";
/** Matches the planted secret and the manifest's development one. */
export const LEAK = /planted-Zq7x|only-on-this-laptop/;

const QUIET = {
  ASTRO_DISABLE_UPDATE_CHECK: "true",
  ASTRO_TELEMETRY_DISABLED: "1",
  DO_NOT_TRACK: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  NEXT_TELEMETRY_DISABLED: "1",
  NO_UPDATE_NOTIFIER: "1",
  npm_config_update_notifier: "false",
  NUXT_IGNORE_UPDATE_CHECK: "1",
  NUXT_TELEMETRY_DISABLED: "1",
  TURBO_NO_UPDATE_NOTIFIER: "1",
  TURBO_TELEMETRY_DISABLED: "1",
  HOST: "127.0.0.1",
  HOSTNAME: "127.0.0.1",
  NO_COLOR: "1",
  NODE_OPTIONS: `--require "${join(ROOT, "test/frameworks/loopback-only.cjs")}"`,
  PATH: dirname(NODE) + delimiter + process.env.PATH,
};

const PATIENCE = { timeout: 120_000, interval: 200 };

const remove = (path) => rmSync(path, { recursive: true, force: true, maxRetries: 5 });

/** Copies of the tools that no project has now. Making one takes far longer than a small build. */
const spare = [];

function copyOfTools() {
  const modules = join(mkdtempSync(join(scratch, "tools-")), "node_modules");
  // Hard links where they can be made, since Turbopack follows no symbolic link out of the project.
  exec("sh", [
    "-c",
    'cp -al "$0" "$1" || { rm -rf "$1"; cp -a "$0" "$1"; }',
    join(TOOLS, "node_modules"),
    modules,
  ]);
  mkdirSync(join(modules, "unifig"));
  exec("tar", ["-xzf", tarball, "--strip-components=1", "-C", join(modules, "unifig")]);
  return modules;
}

/** Gives a folder the tools and the packed package, until the result is called. */
function lendTools(dir, next) {
  const [home, modules] = [spare.pop() ?? copyOfTools(), join(dir, "node_modules")];
  const own = new Set(readdirSync(home));
  function swapNext() {
    const moves = next
      ? [
          ["next", ".swap"],
          [next, "next"],
          [".swap", next],
        ]
      : [];
    for (const [from, to] of moves) renameSync(join(modules, from), join(modules, to));
  }
  renameSync(home, modules);
  swapNext();
  return () => {
    swapNext();
    renameSync(modules, home);
    for (const cache of readdirSync(home).filter((name) => !own.has(name))) remove(join(home, cache));
    spare.push(home);
  };
}

function* filesIn(dir) {
  for (const entry of readdirSync(dir, { withFileTypes: true })) {
    if (entry.isFile()) yield join(dir, entry.name);
    else if (entry.isDirectory() && entry.name !== "node_modules") yield* filesIn(join(dir, entry.name));
  }
}

function textOf(file) {
  const unpack = { gz: gunzipSync, br: brotliDecompressSync }[file.split(".").at(-1)];
  return String(unpack ? unpack(readFileSync(file)) : readFileSync(file));
}

/**
 * A folder with an example, these files, the tools and the packed package. `next` names the package that stands
 * for Next, and `onDone` takes the function that removes the folder.
 */
export function project(example, files = {}, { next, onDone = onTestFinished } = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "unifig-test-")));
  if (example) cpSync(join(ROOT, "examples", example), dir, { recursive: true });
  const takeBack = lendTools(dir, next);
  onDone(() => {
    takeBack();
    remove(dir);
  });
  const path = (name) => join(dir, name);

  function launch(line, env) {
    const [program, ...args] = line.split(" ");
    const script = SCRIPTS[program] ?? (/[/.]/.test(program) ? program : `node_modules/.bin/${program}`);
    const running = start(NODE, [script, ...args], {
      cwd: dir,
      env: { ...QUIET, ...env },
      detached: true,
      input: false,
    });
    onTestFinished(() => void exec("sh", ["-c", `kill -9 -${running.child.pid} 2>/dev/null || true`]));
    return running;
  }

  const box = {
    dir,
    path,
    read: (name) => readFileSync(path(name), "utf8"),
    /** Writes each file in one step, so that a watcher sees one change. */
    write(more) {
      for (const [name, content] of Object.entries(more)) {
        mkdirSync(dirname(path(name)), { recursive: true });
        writeFileSync(path("node_modules/.draft"), content);
        renameSync(path("node_modules/.draft"), path(name));
      }
      return box;
    },
    /** The project's files, compressed ones too, whose text matches. */
    holding: (pattern) =>
      [...filesIn(dir)].filter((file) => pattern.test(textOf(file))).map((file) => relative(dir, file)),
    run: (program, args, more) => start(program, args, { cwd: dir, ...more }).done,
    node: (args, more) => box.run(process.execPath, args, more),
    /** Runs a tool or a script to its end; `text` is all that it printed. */
    async tool(line, env) {
      const { status, stdout, stderr } = await launch(line, env).done;
      return { status, text: stdout + stderr };
    },
    /** The same for one that must succeed; returns the text. */
    async succeed(line, env) {
      const { status, text } = await box.tool(line, env);
      expect(status, text).toBe(0);
      return text;
    },
    /** Starts a server on a free loopback port, which stands for PORT in the line. */
    async serve(line, env) {
      const PORT = String(await freePort());
      const { output } = launch(line.replace("PORT", PORT), { PORT, ...env });
      const url = `http://127.0.0.1:${PORT}`;
      const printed = () => output.stdout + output.stderr;
      await vi.waitFor(() => fetch(url).catch(() => expect.fail(printed())), PATIENCE);
      return { url, printed };
    },
  };
  return box.write(files);
}

/** Opens a page in Chromium; `served` returns every byte that it has been sent. */
export async function browse(url) {
  const { chromium } = createRequire(`${TOOLS}/`)("playwright-core");
  const executablePath =
    process.env.CHROMIUM ??
    exec("sh", [
      "-c",
      "command -v chromium || command -v chromium-browser || command -v google-chrome",
    ]).trim();
  const browser = await chromium.launch({
    executablePath,
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(PATIENCE.timeout);
  const bodies = [];
  page.on("response", (response) => bodies.push(response.text().catch(() => "")));
  await page.goto(url);
  return { page, served: async () => (await Promise.all(bodies)).join("\n") };
}

/**
 * Waits for a check to pass. A server that restarts may leave a request or a page unfinished, so a try is given
 * up after a while, and the next one gets longer.
 */
export function soon(check) {
  let limit = 0;
  return vi.waitFor(() => {
    limit += 4000;
    const late = setTimeout(limit, new Error(`No result in ${limit} ms from ${check}`), { ref: false });
    return Promise.race([check(), late.then((error) => Promise.reject(error))]);
  }, PATIENCE);
}

export const textAt = async (url) => (await fetch(url)).text();

/** The block of docs/frameworks.md whose first line is a comment with this file name. */
export const recipe = (file) =>
  new RegExp(`^// ${file}\\n[\\s\\S]*?(?=^\`\`\`)`, "m").exec(
    readFileSync(join(ROOT, "docs/frameworks.md"), "utf8"),
  )[0];

/** Matches a command that failed with these words. */
export const failure = (words) => ({ status: 1, text: expect.stringMatching(words) });
