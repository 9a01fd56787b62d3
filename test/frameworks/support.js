import { cpSync, mkdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, onTestFinished, vi } from "vitest";
import { freePort } from "../support/net.js";
import { exec, pack } from "../support/packed.js";
import { ROOT, sandbox, start } from "../support/sandbox.js";

const TOOLS = join(ROOT, "test/frameworks/tools");
const { tarball } = pack();

export const SECRET = "planted-Zq7x$sw0rd9";
/** Matches the planted secret and the manifest's development one. */
export const LEAK = /planted-Zq7x|only-on-this-laptop/;

const QUIET = {
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  NO_COLOR: "1",
  NODE_OPTIONS: `--require "${join(ROOT, "test/frameworks/loopback-only.cjs")}"`,
};

/** A copy of an example, with the frameworks and the packed package in its node_modules. */
export function project(example, files = {}) {
  const box = sandbox();
  if (example) cpSync(join(ROOT, "examples", example), box.dir, { recursive: true });
  // Hard links where they can be made, since Turbopack follows no symbolic link out of the project.
  exec(
    "sh",
    ["-c", 'cp -al "$0" . || { rm -rf node_modules; cp -a "$0" .; }', join(TOOLS, "node_modules")],
    box.dir,
  );
  mkdirSync(box.path("node_modules/unifig"));
  exec("tar", ["-xzf", tarball, "--strip-components=1", "-C", box.path("node_modules/unifig")]);
  const launch = ([program, ...args], env) => {
    const path = program.includes("/") ? program : `node_modules/.bin/${program}`;
    const running = start(process.execPath, [path, ...args], {
      cwd: box.dir,
      env: { ...QUIET, ...env },
      detached: true,
      input: false,
    });
    onTestFinished(() => void exec("sh", ["-c", `kill -9 -${running.child.pid} 2>/dev/null || true`]));
    return running;
  };
  return Object.assign(box.write(files), {
    /** Runs a tool to its end; `text` is all that it printed. */
    async tool(line, env) {
      const { status, stdout, stderr } = await launch(line.split(" "), env).done;
      return { status, text: stdout + stderr };
    },
    /** Starts a server on a free loopback port, which stands for PORT in the line. */
    async serve(line, env) {
      const PORT = String(await freePort());
      const { output } = launch(line.replace("PORT", PORT).split(" "), {
        PORT,
        HOSTNAME: "127.0.0.1",
        ...env,
      });
      const url = `http://127.0.0.1:${PORT}`;
      await vi.waitFor(() => fetch(url).catch(() => expect.fail(output.stdout + output.stderr)), {
        timeout: 90_000,
        interval: 200,
      });
      return { url, output };
    },
  });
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
    args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const bodies = [];
  page.on("response", (response) => bodies.push(response.text().catch(() => "")));
  await page.goto(url);
  return { page, served: async () => (await Promise.all(bodies)).join("\n") };
}

/** Waits for a check to pass. */
export const soon = (check) => vi.waitFor(check, { timeout: 60_000, interval: 300 });

export const textAt = async (url) => (await fetch(url)).text();
