import { readdirSync } from "node:fs";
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

test.each(["camel", "declared"])(
  "the public module is the server's object, with %s accessors",
  async (style) => {
    const manifest = `config: ${style === "declared" ? "{ accessors: declared }" : ""}
MY_API: { public: true, vars: { BASE_URL: { type: dsn, value: "https://h:1/</script>" }, KEY: { optional: true } } }
NONE: { public: true, vars: { KEY: { optional: true } } }
BIG: { public: true, type: bigint, value: 9007199254740993 }
DAY: { public: true, type: date, value: 2026-01-02 }
BYTES: { public: true, type: binary, value: AQID }
MAP: { public: true, value: { __proto__: [1], a: { b: 2 } } }`;
    const names =
      "MY_API_BASE_URL my_api.base_url myApi.baseUrl MY_API.KEY my_api NONE big DAY bytes map map.a.b map.a.c big.a other";
    const box = project("vite", {
      "unifig.yml": manifest,
      "both.js": `import { config as shown } from "./unifig.public"; import { lazy } from "./unifig.gen";
      const attempt = (read) => { try { return read(); } catch { return "throws"; } };
      function plain(key, value) {
        return typeof value === "bigint" ? value + "n" : this[key]?.constructor === Object ? { ...this[key] } : value;
      }
      for (const config of [shown, lazy()]) {
        const api = config.get("MY_API");
        const looked = ${JSON.stringify(names.split(" "))}.map((name) => [attempt(() => config.get(name)), attempt(() => config.has(name))]);
        const kinds = [String(config.get("MY_API_BASE_URL")), config.get("DAY").getDay(), config.get("BYTES") instanceof Uint8Array];
        console.log(JSON.stringify([looked, kinds, api.hasKey(), api.hasBaseUrl(), Object.keys(config), Object.isFrozen(api)], plain));
      }`,
    });
    await box.succeed("vite build --ssr both.js");
    const [client, server] = (await box.node(["dist/both.js"])).stdout.split("\n");
    expect(server).toContain('["9007199254740993n",true]');
    expect(client).toBe(server);
  },
);

const worker = (code) => ({
  "main.ts": 'new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });',
  "worker.ts": code,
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
    "a Web Worker's import of the server module",
    worker('import { lazy } from "./unifig.gen"; console.log(lazy())'),
    "unifig.gen.ts is for the server",
  ],
  [
    "a secret in a Web Worker",
    { ...ENV, ...worker(`console.log("${SECRET}")`) },
    "SESSION_SECRET is secret, but",
  ],
  ...["&amp;&lt;/&quot;&#39;", "&#x26;&lt;/&#34;&#x27;", "&\\u003C\\u002F\\\"'"].map((escaped) => [
    `a secret that a page writes as ${escaped}`,
    { ".env": "SESSION_SECRET=planted-Zq7x&</\"'9", "public/page.html": `planted-Zq7x${escaped}9` },
    "SESSION_SECRET is secret, but",
  ]),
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

test.each([
  ['{ name: "tanstack-start-core:config" }', "TanStack Start"],
  ['{ name: "new", config: () => ({ appType: "custom" }) }', "this framework"],
])("under %s it says which promises do not hold", async (plugin, name) => {
  const config = `import { unifig } from "unifig/vite"; export default { plugins: [unifig(), ${plugin}] };`;
  expect(await project("vite", { "vite.config.ts": config }).succeed("vite build")).toContain(
    `Under ${name}, unifig/vite does not search prerendered pages for secrets or check the config at boot`,
  );
});

test("the development server follows edits, and serves no private file", async () => {
  const box = project("vite", ENV);
  const { url, printed } = await box.serve("vite --host 127.0.0.1 --port PORT");
  const { page } = await browse(url);
  const shows = (text) => soon(async () => expect(await page.textContent("h1")).toBe(text));
  await shows("The shop: two pages hold 42");
  box.write({ ".env.local": "PAGE_SIZE=5" });
  // Vite restarts for its own dotenv files, which cuts off a page that is loading, and it then hears of no reload.
  await soon(() => expect(printed()).toContain("server restarted"));
  await soon(() => page.goto(url, { waitUntil: "networkidle" }));
  await shows("The shop: two pages hold 10");
  box.write({ "unifig.yml": box.read("unifig.yml").replace("The shop", "Renamed") });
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

test("the development server refuses a provider's file, but not a page of the same name", async () => {
  const box = project("vite", {
    "unifig.yml": "config: { options: { dotenv: { files: [secrets/token] } } }\nSITE_NAME: { public: true }",
    "secrets/token": "SITE_NAME=Shop",
  });
  const { url } = await box.serve("vite --host 127.0.0.1 --port PORT");
  const statusAt = async (path) => (await fetch(url + path)).status;
  expect(
    await Promise.all(["/secrets/token", "/secrets//%74oken?raw", "/account/token"].map(statusAt)),
  ).toEqual([403, 403, 200]);
});
