// The generated files under the tools that surround them, with no framework.
import { rmSync } from "node:fs";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { project, recipe } from "./support.js";

const FILES = {
  "package.json": '{ "name": "app", "type": "module" }',
  "unifig.yml": `config:
API_URL: { public: true, type: url, default: "https://api.test/" }
PAGE: { public: true, vars: { SIZE: { type: integer, default: 20 } } }
FLAGS: { public: true, type: json, optional: true }
REGION: { default: "it's \`local\`" }
SESSION_SECRET:
  envs: { development: { value: only-on-this-laptop-1 } }`,
  ".env": "PAGE_SIZE=21",
};

async function generated(files, flags = "") {
  const box = project(undefined, { ...FILES, ...files });
  await box.succeed(`unifig generate${flags}`);
  return box;
}

describe("with no plug-in, unifig.public", () => {
  const show = (ending) => `import { config } from "./unifig.public${ending}";
    console.log(config.page.size + 1, Object.keys(config).join());`;
  const SHOWN = "22 apiUrl,page,flags\n";

  test("has the public values alone on a server, and needs neither a secret nor the manifest", async () => {
    const box = await generated({ "main.mjs": show(".mjs") }, " --out unifig.gen.mjs");
    rmSync(box.path("unifig.yml"));
    expect(await box.succeed("main.mjs", { UNIFIG_ENV: "production" })).toBe(SHOWN);
  });

  test("works under type stripping", async () => {
    expect(await (await generated({ "main.ts": show(".ts") })).succeed("main.ts")).toBe(SHOWN);
  });

  test("reads the manifest from a server's bundle", async () => {
    const box = await generated({ "main.ts": show("") });
    const options = { bundle: true, format: "esm", platform: "node", outfile: "dist/out.js" };
    await build({ absWorkingDir: box.dir, entryPoints: ["main.ts"], ...options });
    expect(await box.succeed("dist/out.js")).toBe(SHOWN);
  });

  test.each(["node", "jsdom"])(
    "works in Jest's %s environment, with the test's own variables",
    async (kind) => {
      const box = await generated({
        "package.json": JSON.stringify({
          jest: { testEnvironment: kind, transform: { "\\.ts$": "./strip.js" } },
        }),
        "strip.js": `exports.process = (text) =>
        ({ code: require("typescript").transpile(text, { module: "commonjs", target: "es2022" }) });`,
        "page.test.ts": `import { config } from "./unifig.public";
        process.env.PAGE_SIZE = "5";
        test("has values", () => expect(config.page).toEqual({ size: 5 }));`,
      });
      expect(await box.succeed("jest --runInBand --no-cache --no-watchman")).toContain("1 passed");
    },
  );

  test("brings nothing of the server into a browser's bundle, and names the plug-ins there", async () => {
    const box = await generated({ "main.ts": show("") });
    await build({ absWorkingDir: box.dir, entryPoints: ["main.ts"], bundle: true, outfile: "out.js" });
    expect(box.read("out.js")).not.toMatch(/laptop|SESSION|REGION|api\.test|dotenv|node:/);
    box.write({
      "bare.js": 'import fs from "fs"; import vm from "vm"; vm.runInNewContext(fs.readFileSync("out.js"));',
    });
    expect((await box.tool("bare.js")).text).toMatch(
      /Error: unifig.public has no values.*unifig\/next.*unifig\/vite/,
    );
  });
});

describe.each(["unifig.gen.ts", "unifig.gen.mjs"])("%s and its public module", (out) => {
  test.each([
    [
      "ESLint's",
      "js.configs.recommended, { files: ['**/*.{ts,mts}'], languageOptions: { parser: ts.parser } }",
    ],
    ["typescript-eslint's", "js.configs.recommended, ...ts.configs.recommended"],
  ])("pass %s recommended rules with no warning", async (_, configs) => {
    const config = `import js from "@eslint/js"; import ts from "typescript-eslint"; export default [${configs}];`;
    const box = await generated({ "eslint.config.js": config }, ` --out ${out}`);
    const results = JSON.parse(await box.succeed("eslint --max-warnings 0 --format json"));
    expect(results.map(({ filePath }) => filePath)).toContain(box.path(out));
  });

  test("are current after Prettier, and stale after an edit to the manifest", async () => {
    const box = await generated({}, ` --out ${out}`);
    const before = box.read(out);
    await box.succeed("prettier --write unifig.gen.* unifig.public.*");
    expect(box.read(out)).not.toBe(before);
    await box.succeed(`unifig generate --check --out ${out}`);
    box.write({ "unifig.yml": box.read("unifig.yml").replace("20", "25") });
    expect((await box.tool(`unifig generate --check --out ${out}`)).status).toBe(1);
  });
});

test("the manual's import runs under type stripping and Deno", async () => {
  const box = await generated({ "main.ts": recipe("main.ts") });
  expect(await box.succeed("main.ts")).toBe("https://api.test/\n");
  const deno = box.path("node_modules/.bin/deno");
  const env = { DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1", NO_COLOR: "1" };
  expect(await box.run(deno, ["run", "--allow-env", "--allow-read", "main.ts"], { env })).toMatchObject({
    status: 0,
    stdout: "https://api.test/\n",
  });
});

test("under the manual's turbo.json, a build is replayed only while its public values stand", async () => {
  const box = project(undefined, {
    "package.json": '{ "name": "root", "packageManager": "npm@10.0.0", "workspaces": ["web"] }',
    "package-lock.json": '{ "lockfileVersion": 3, "packages": { "": { "workspaces": ["web"] }, "web": {} } }',
    ".gitignore": "node_modules\ndist\n.turbo\n.npm\n.env*\n",
    "turbo.json": recipe("turbo.json"),
    "unifig.yml": "config:\nAPI_URL: { public: true, default: from-manifest }",
    ".env.staging": "API_URL=from-staging",
    "web/package.json": '{ "name": "web", "type": "module", "scripts": { "build": "vite build" } }',
    "web/vite.config.js": `import { unifig } from "unifig/vite";
      export default { plugins: [unifig({ out: "unifig.gen.ts" })], build: { lib: { entry: "main.js", formats: ["es"], fileName: "out" } } };`,
    "web/main.js": 'import { config } from "./unifig.public"; console.log(config.apiUrl);',
  });
  await box.run("git", ["init", "--quiet"]);
  async function built(env) {
    const text = await box.succeed("turbo run build --cache=local:rw --no-update-notifier", env);
    return [/cache (hit|miss)/.exec(text)?.[1], (await box.succeed("web/dist/out.js")).trim()];
  }
  expect(await built()).toEqual(["miss", "from-manifest"]);
  expect(await built()).toEqual(["hit", "from-manifest"]);
  expect(await built({ API_URL: "from-env" })).toEqual(["miss", "from-env"]);
  expect(await built({ UNIFIG_ENV: "staging" })).toEqual(["miss", "from-staging"]);
  box.write({ ".env.staging": "API_URL=edited" });
  expect(await built({ UNIFIG_ENV: "staging" })).toEqual(["miss", "edited"]);
  box.write({ "unifig.yml": box.read("unifig.yml").replace("from-manifest", "renamed") });
  expect(await built()).toEqual(["miss", "renamed"]);
});
