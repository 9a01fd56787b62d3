import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadFile } from "unifig";
import { describe, expect, test } from "vitest";
import { CLI, ROOT, sandbox } from "./support/sandbox.js";
import { typeErrors } from "./support/tsc.js";

const PAGES = [
  "README.md",
  "ARCHITECTURE.md",
  "CONTRIBUTING.md",
  ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`),
];

const read = (page) => readFileSync(join(ROOT, page), "utf8");

/** A page's fenced blocks, less the `sh` ones, which install things. */
const examplesIn = (page) =>
  [...read(page).matchAll(/^```(\w+)\n([\s\S]*?)^```$/gm)].filter(([, language]) => language !== "sh");

test.each(PAGES.filter((page) => examplesIn(page).length > 0))(
  "the examples in %s do what it says",
  async (page) => {
    const box = sandbox({ "package.json": '{"type": "module"}' }).link(
      "zod",
      "@aws-sdk/client-secrets-manager",
    );
    const typescript = [];
    for (const [, language, text] of examplesIn(page)) {
      if (language === "console") {
        const commands = [...text.matchAll(/^\$ (.*)$/gm)].map(([, line]) =>
          line.replace("npx unifig", `node '${CLI}'`),
        );
        const { stdout } = await box.run("sh", ["-c", `exec 2>&1\n${commands.join("\n")}`]);
        expect(stdout).toBe(text.replace(/^\$ .*\n/gm, ""));
        continue;
      }
      const [, file] = /^(?:#|\/\/) ([\w.]+\.\w+)\n/.exec(text);
      box.write({ [file]: text });
      if (language === "ts") typescript.push(file);
    }
    if (typescript.length > 0) expect(await typeErrors(box, typescript, { skipLibCheck: true })).toBe("");
  },
);

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https:)([^)#]+)(?:#([\w-]+))?\)/g)].filter(
    ([, path, heading]) => {
      const target = join(dirname(page), path);
      return (
        !existsSync(join(ROOT, target)) ||
        (heading &&
          !read(target)
            .toLowerCase()
            .includes(`# ${heading.replaceAll("-", " ")}\n`))
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

describe("unifig.example.yml", () => {
  test("loads with no cloud account", async () => {
    const config = await loadFile(join(ROOT, "unifig.example.yml"), "test", { processEnv: {} });
    expect([config.healthUrl, config.requestTimeout, config.db.host, config.hasSentryDsn()]).toEqual([
      "http://localhost:8080/health",
      30_000,
      "localhost",
      false,
    ]);
  });

  test("is what npm start explains, and passes lint in every environment", async () => {
    const box = sandbox();
    const { stdout } = await box.run("sh", ["-c", JSON.parse(read("package.json")).scripts.start], {
      cwd: ROOT,
    });
    expect(stdout).toMatch(/^NAME .*\n(.*\n)*DB_PASSWORD +\*{8} /);
    expect((await box.cli(["lint", "--strict", "--file", join(ROOT, "unifig.example.yml")])).status).toBe(0);
  });
});
