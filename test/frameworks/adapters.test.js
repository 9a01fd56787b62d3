// The frameworks on Vite: the table of scenarios, then what is particular to one.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { storeFor } from "../support/stores.js";
import { typeErrors } from "../support/tsc.js";
import { astro } from "./apps/astro.js";
import { nuxt } from "./apps/nuxt.js";
import { reactRouter } from "./apps/react-router.js";
import { sveltekit, viteConfig } from "./apps/sveltekit.js";
import { scenarios } from "./scenarios.js";
import { failure, project, recipe, SECRET } from "./support.js";

const appWith = ({ files }, more) => project(undefined, { ...files, ...more });

describe("SvelteKit", () => scenarios(sveltekit));
describe("Astro", () => scenarios(astro));
describe("React Router", () => scenarios(reactRouter));
describe("Nuxt", () => scenarios(nuxt));

test("SvelteKit: a secret that the adapter itself publishes fails the build", async () => {
  const box = appWith(sveltekit, {
    "late.js": `import { writeFileSync } from "node:fs";
      export default () => ({ name: "late", adapt(builder) {
        builder.writeClient("site");
        writeFileSync("site/late.txt", process.env.SESSION_SECRET);
      } });`,
    "vite.config.js": viteConfig("./late.js"),
  });
  expect(await box.tool("vite build", { SESSION_SECRET: SECRET })).toEqual(
    failure(/is secret, but.*site.late\.txt/),
  );
  expect(box.holding(/planted-Zq7x/)).toEqual([]);
});

describe("with a type of the user's own", () => {
  const app = (boot) =>
    appWith(sveltekit, {
      "unifig.yml": `${sveltekit.files["unifig.yml"]}SLOTS: { type: even, default: 2 }`,
      "src/types.js":
        "export const types = { even: (text) => { if (text % 2) throw new Error(); return Number(text); } };",
      "src/boot.js": recipe("src/boot.js"),
      "src/config.js": sveltekit.files["src/config.js"].replace("../unifig.gen", "./boot.js"),
      "vite.config.js": `import { types } from "./src/types.js";${viteConfig(undefined, `{ types, ${boot} }`)}`,
    });

  test("the build warns that there is no check at boot", async () => {
    expect(await app("").succeed("vite build")).toContain("The server will not check its config at boot");
  });

  test("the manual's boot module brings the check back", async () => {
    const box = app('boot: "src/boot.js"');
    expect(await box.succeed("vite build")).not.toContain("will not check");
    expect(await box.tool(sveltekit.start, { SLOTS: "3", SESSION_SECRET: SECRET, PORT: "0" })).toEqual(
      failure(/^unifig\.yml \(production\): 1 problem\s+SLOTS/),
    );
  });
});

test("Astro: a static site's leak is found, even in a page named like the server's folder", async () => {
  const box = appWith(astro, {
    "astro.config.js": 'import { unifig } from "unifig/astro"; export default { integrations: [unifig()] };',
    "src/pages/live.astro": "",
    "src/pages/server.astro":
      '---\nimport { config } from "../config.js";\n---\n<p>{config.sessionSecret}</p>',
  });
  expect(await box.tool("astro build", { SESSION_SECRET: `planted-Zq7x<&'"` })).toEqual(
    failure(/is secret, but.*dist.server.index\.html/),
  );
  expect(existsSync(box.path("dist/server/index.html"))).toBe(false);
});

test("Astro: the plain Vite plug-in says what does not hold, and names the integration", async () => {
  const box = appWith(astro, {
    "astro.config.js":
      'import { unifig } from "unifig/vite"; export default { vite: { plugins: [unifig()] } };',
    "src/pages/live.astro": "",
  });
  expect(await box.succeed("astro build")).toMatch(
    /Under Astro, unifig\/vite does not search prerendered.*unifig\/astro/s,
  );
});

// Both start a development server in the middle of a build.
test.each([
  ["Astro", astro],
  ["React Router", reactRouter],
])("%s: a build asks no store", async (_, app) => {
  const store = await storeFor("vault", { SESSION_SECRET: SECRET });
  const chain = `config:\n  providers: [env, vault, local]\n  options: { vault: { address: "${store.url}", secretsOnly: true } }`;
  const box = appWith(app, { "unifig.yml": app.files["unifig.yml"].replace("config:", chain) });
  await box.succeed(app.build, { VAULT_TOKEN: "root" });
  expect(store.calls).toEqual([]);
  await box.serve(app.start, { VAULT_TOKEN: "root" });
  expect(store.calls).not.toEqual([]);
});

test("Astro: the integration has the type of one", async () => {
  const box = project(undefined, {
    "check.ts": `import type { AstroUserConfig } from "astro"; import { unifig } from "unifig/astro";
      export const config: AstroUserConfig = { integrations: [unifig({ boot: false })] };`,
  });
  const options = { module: "esnext", moduleResolution: "bundler", skipLibCheck: true };
  expect(await typeErrors(box, ["check.ts"], options)).toBe("");
});

test("Nuxt: prepare writes the generated files where the options say, and the config type-checks", async () => {
  const box = project(undefined, {
    "package.json": nuxt.files["package.json"],
    "unifig.yml": "config:\nSITE_NAME: { public: true }",
    "nuxt.config.ts": `export default defineNuxtConfig({
      modules: ["unifig/nuxt"], telemetry: false, unifig: { out: "config/unifig.gen.ts" } });`,
  });
  await box.succeed("nuxt prepare");
  expect(box.read("config/unifig.public.ts")).toContain("siteName");
  await box.succeed("tsc --project .nuxt/tsconfig.node.json");
});
