import { readdirSync, renameSync } from "node:fs";
import { expect, test } from "vitest";
import { SAME, typeErrors } from "../support/tsc.js";
import { browse, LEAK, project, SECRET, soon, textAt } from "./support.js";

const ENV = { ".env": `SESSION_SECRET=${SECRET}\nPAGE_SIZE=21` };
const bundleOf = (box) => box.read(`dist/assets/${readdirSync(box.path("dist/assets"))[0]}`);

test("the browser gets typed public values and no secret, for under 1 kB", async () => {
  const box = project("vite", {
    ...ENV,
    ".env.staging": "SITE_NAME=Staged",
    "check.ts": `import { config } from "./unifig.public";\n${SAME}\nsame<typeof config.pageSize, number>(true);`,
  });
  expect((await box.tool("vite build --mode staging")).status).toBe(0);
  const { page, served } = await browse((await box.serve("vite preview --host 127.0.0.1 --port PORT")).url);
  expect(await page.textContent("h1")).toBe("Staged: two pages hold 42");
  expect(await served()).not.toMatch(/planted|laptop|SESSION/);
  expect(box.read("unifig.public.ts")).not.toMatch(/SESSION|The shop|20/);
  expect(
    await typeErrors(box, ["check.ts", "main.ts", "vite.config.ts"], {
      module: "esnext",
      moduleResolution: "bundler",
      skipLibCheck: true,
    }),
  ).toBe("");

  const size = bundleOf(box).length;
  await box
    .write({ "main.ts": box.read("main.ts").replace(/^import.*/, "const config = self.config;") })
    .tool("vite build");
  expect(size - bundleOf(box).length).toBeLessThan(1000);
});

test("the public module has the server's accessors, predicates and types", async () => {
  const manifest = `config:
API: { public: true, vars: { URL: { type: dsn, value: "https://h:1/</script>" }, KEY: { optional: true } } }
BIG: { public: true, type: bigint, value: 9007199254740993 }
DAY: { public: true, type: date, value: 2026-01-02 }
MAP: { public: true, value: { __proto__: [1] } }`;
  const show = `const { api, big, day, map } = config;
    console.log(JSON.stringify([String(api.url), api.url.port, api.hasKey(), config.has("api_url"), config.get("DAY"), day.getDay(), String(big + 1n), map, Object.keys(config), Object.isFrozen(api)]));`;
  const box = project("vite", {
    "unifig.yml": manifest,
    "both.js": `import { config as shown } from "./unifig.public"; import { lazy } from "./unifig.gen"; for (const config of [shown, lazy()]) { ${show} }`,
  });
  expect((await box.tool("vite build --ssr both.js")).status).toBe(0);
  const [client, server] = (await box.node(["dist/both.js"])).stdout.split("\n");
  expect([client, server]).toEqual([server, expect.stringContaining("9007199254740994")]);
});

test.each([
  ["a bad public value", { ".env": "PAGE_SIZE=many" }, "PAGE_SIZE is not an integer"],
  ["a missing one", { "unifig.yml": "config:\nSITE_NAME: { public: true }" }, "SITE_NAME is required"],
  [
    "a client import of the server module",
    { "main.ts": 'import { lazy } from "./unifig.gen"; console.log(lazy())' },
    "unifig.gen.ts is for the server",
  ],
  [
    "a client import of the library",
    { "main.ts": 'import { load } from "unifig"; console.log(load)' },
    "unifig is for the server",
  ],
  [
    "a secret in the output",
    { ...ENV, "main.ts": `console.log("${SECRET}")` },
    "SESSION_SECRET is secret, but",
  ],
  [
    "the manifest in the output",
    { "main.ts": 'import text from "./unifig.yml?raw"; console.log(text)' },
    "SESSION_SECRET is secret, but",
  ],
])("the build fails on %s", async (_, files, words) => {
  const { status, text } = await project("vite", files).tool("vite build");
  expect([status, text]).toEqual([1, expect.stringContaining(words)]);
  expect(text).not.toMatch(LEAK);
});

test("without the plug-in, the public module names one", async () => {
  const box = project("vite");
  await box.tool("node_modules/unifig/dist/cli.cjs generate --out unifig.gen.mjs");
  expect((await box.node(["unifig.public.mjs"])).stderr).toMatch(/unifig\/next.*unifig\/vite/);
});

test("the development server follows edits, and serves no private file", async () => {
  const box = project("vite", ENV);
  const { url, output } = await box.serve("vite --host 127.0.0.1 --port PORT");
  const { page } = await browse(url);
  const shows = (text) => soon(async () => expect(await page.textContent("h1")).toBe(text));
  await shows("The shop: two pages hold 42");
  // In one step, or Vite may see the file appear and then change, and restart twice.
  box.write({ "next.tmp": "PAGE_SIZE=5" });
  renameSync(box.path("next.tmp"), box.path(".env.local"));
  await shows("The shop: two pages hold 10");
  // Vite restarts for its own dotenv files, and a page that is still connecting would miss the next reload.
  await soon(() => expect(output.stdout).toContain("server restarted"));
  await soon(() => page.goto(url, { waitUntil: "networkidle" }));
  box.write(box.read("unifig.yml").replace("The shop", "Renamed"));
  await shows("Renamed: two pages hold 10");
  for (const path of [
    "unifig.yml",
    "unifig.yml?raw",
    "unifig.gen.ts",
    `@fs${box.dir}/unifig.gen.ts?raw`,
    ".env",
  ])
    expect(await textAt(`${url}/${path}`)).not.toMatch(LEAK);
});
