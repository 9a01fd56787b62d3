// What a failed build removes, and what it leaves.
import { readdirSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { astro } from "./apps/astro.js";
import { reactRouter } from "./apps/react-router.js";
import { project, SECRET } from "./support.js";

const env = { SESSION_SECRET: SECRET };
const PLANTED = /planted-Zq7x/;

test("a static file's copy is removed, and its original is not, behind a link to a folder too", async () => {
  const box = project("vite", { "public/key.txt": SECRET, "assets/key.txt": SECRET });
  symlinkSync(box.path("assets"), box.path("public/linked"));
  expect((await box.tool("vite build", env)).text).toMatch(/is secret, but.*public.linked.key\.txt/);
  expect(box.holding(PLANTED).sort()).toEqual(["assets/key.txt", "public/key.txt"]);
});

test("the user's own files in the output folder are left, and the built server is not", async () => {
  const box = project(undefined, {
    ...reactRouter.files,
    "react-router.config.js": 'export default { prerender: ["/"], buildDirectory: "api" };',
    "vite.config.js": reactRouter.files["vite.config.js"].replace(
      "plugins:",
      "build: { emptyOutDir: false }, $&",
    ),
    "app/home.jsx": `export const loader = () => process.env.SESSION_SECRET;
      export default ({ loaderData }) => loaderData;`,
    "api/server/routes.js": `// ${SECRET}`,
  });
  expect((await box.tool("react-router build", env)).text).toMatch(/is secret, but.*api.client.index\.html/);
  expect(box.holding(PLANTED)).toEqual(["api/server/routes.js"]);
  expect(() => box.read("api/server/index.js")).toThrow("ENOENT");
});

test("a secret in a page's path is not shown, and a file from before the build is reported and left", async () => {
  const box = project(undefined, {
    ...astro.files,
    "astro.config.js": `import { unifig } from "unifig/astro";
      export default { integrations: [unifig()], vite: { build: { emptyOutDir: false } } };`,
    "src/pages/live.astro": "",
    "src/pages/[token].astro": `---
export const getStaticPaths = () => [{ params: { token: process.env.SESSION_SECRET } }];
---
{Astro.params.token}`,
    "src/pages/[token]/clean.json.js": `export const GET = () => Response.json({});
      export const getStaticPaths = () => [{ params: { token: process.env.SESSION_SECRET } }];`,
    "dist/deploy.sh": SECRET,
  });
  const { text } = await box.tool("astro build", env);
  expect(text).toMatch(/is secret, but.*dist.\[secret\].index\.html/);
  expect(text).toMatch(/is secret, but.*dist.deploy\.sh/);
  expect(box.holding(PLANTED)).toEqual(["dist/deploy.sh"]);
  expect(readdirSync(box.path("dist"), { recursive: true }).join()).not.toMatch(PLANTED);
});
