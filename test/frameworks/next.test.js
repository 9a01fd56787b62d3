import { existsSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { storeFor } from "../support/stores.js";
import { browse, LEAK, project, SECRET, soon, textAt } from "./support.js";

const START = "next start -H 127.0.0.1 -p PORT";
const configWith = (settings) =>
  `import { withUnifig } from "unifig/next";\nexport default withUnifig(${JSON.stringify(settings)});`;
const UNCHECKED = { "next.config.ts": configWith({ typescript: { ignoreBuildErrors: true } }) };

const PROBES = {
  "app/probe/route.ts": `import { explain } from "unifig"; import { load } from "../../unifig.gen";
    export const dynamic = "force-dynamic";
    export async function GET() {
      const config = await load();
      return Response.json({ intact: config.sessionSecret.endsWith("$sw0rd9"), sources: explain(config).map((each) => each.location?.file ?? each.provider) });
    }`,
  "app/spread/page.tsx": `import { load } from "../../unifig.gen"; import { Banner } from "../live/banner";
    export default async function Page() { return <Banner {...await load()} />; }`,
  "pages/old.tsx": `import { load } from "../unifig.gen"; import { config } from "../unifig.public";
    export const getServerSideProps = async () => ({ props: { region: (await load()).region } });
    export default function Old({ region }: { region: string }) { return <p>{region + config.pageSize}</p>; }`,
};

async function built(box, line = "next build", env = {}) {
  const { status, text } = await box.tool(line, env);
  expect(status, text).toBe(0);
  return text;
}

describe.each([
  ["Turbopack", "next build"],
  ["webpack", "next build --webpack"],
])("with %s", (_, BUILD) => {
  test("the browser gets typed public values and no secret, and the server Unifig's own values", async () => {
    const box = project("next", {
      ...PROBES,
      ".env": `SESSION_SECRET=${SECRET}\nREGION=base\nPAGE_SIZE=1`,
      ".env.staging": "REGION=stage\nPAGE_SIZE=25",
    });
    const env = { UNIFIG_ENV: "staging" };
    expect(await built(box, BUILD, env)).not.toMatch(
      /unifig.*(?:Node\.js API|not supported|Critical|resolve)/is,
    );
    const { url } = await box.serve(START, env);
    const { page, served } = await browse(url);
    await soon(async () => {
      await page.click("button");
      expect(await page.textContent("button")).toMatch(/Showing (?:50|75|100)$/);
    });
    for (const path of ["live", "spread", "old"]) await page.goto(`${url}/${path}`);
    expect(await page.textContent("p")).toBe("stage25");
    expect(await served()).toContain("The shop in stage");
    expect(await served()).not.toMatch(LEAK);
    const probe = await fetch(`${url}/probe`);
    expect([probe.headers.get("x-region"), await probe.json()]).toEqual([
      "stage",
      { intact: true, sources: ["unifig.yml", ".env.staging", ".env.staging", ".env"] },
    ]);
  });

  test("a client import of the server module fails the build by name", async () => {
    const box = project("next", {
      ...UNCHECKED,
      "app/counter.tsx":
        '"use client";\nimport { lazy } from "../unifig.gen";\nexport const Counter = () => <p>{lazy().region}</p>;',
    });
    const { status, text } = await box.tool(BUILD);
    expect([status, text]).toEqual([
      1,
      expect.stringMatching(/Unifig: 1 problem.*unifig.gen.ts is for the server/s),
    ]);
    expect(text).not.toMatch(LEAK);
  });
});

test("one standalone build needs no secret or store, exits at boot without them, and runs with them", async () => {
  const store = await storeFor("vault", { SESSION_SECRET: SECRET, REGION: "stored" });
  const box = project("next", {
    ...PROBES,
    "next.config.ts": configWith({ output: "standalone" }),
    ".env.staging": "SITE_NAME=Staged",
  });
  rmSync(box.path("app/spread"), { recursive: true });
  box.write(`config: { providers: [env, dotenv, vault, local], options: { vault: { address: "${store.url}" } }, envs: { staging: , production: } }
SITE_NAME: { public: true, default: The shop, providers: [dotenv] }\nPAGE_SIZE: { public: true, default: 20, providers: [] }\nREGION: { default: local }\nSESSION_SECRET:`);
  await built(box);
  expect(store.calls).toEqual([]);
  rmSync(box.path(".env.staging"));

  const SERVER = "./.next/standalone/server.js";
  expect(await box.tool(SERVER, { PORT: "0", HOSTNAME: "127.0.0.1" })).toEqual({
    status: 1,
    text: expect.stringMatching(/\(production\): 1 problem.*VAULT_TOKEN/s),
  });
  const { url } = await box.serve(SERVER, { UNIFIG_ENV: "staging", VAULT_TOKEN: "root" });
  expect([await textAt(`${url}/live`), (await fetch(url)).headers.get("x-region")]).toEqual([
    expect.stringContaining("Staged in stored"),
    "stored",
  ]);
  expect((await (await fetch(`${url}/probe`)).json()).intact).toBe(true);
});

test("unifig run does not bake development values in, and next start checks without instrumentation.ts", async () => {
  const box = project("next", {
    ...UNCHECKED,
    ".env.development": "SITE_NAME=Laptop",
    ".env.production": "SITE_NAME=Live",
  });
  rmSync(box.path("instrumentation.ts"));
  await built(box, "node_modules/unifig/dist/cli.cjs run -- node_modules/.bin/next build");
  expect(box.read(".next/server/app/index.html")).toContain("<h1>Live</h1>");
  expect(await box.tool("next start -H 127.0.0.1 -p 0")).toEqual({
    status: 1,
    text: expect.stringContaining("SESSION_SECRET is required"),
  });
});

test("a build fails on a bad public value, on a page that reads a missing secret, and on one that shows it", async () => {
  const page =
    'import { load } from "../unifig.gen";\nexport default async function Page() { return <p>{(await load()).sessionSecret}</p>; }';
  const box = project("next", { ...UNCHECKED, "app/page.tsx": page });
  expect(await box.tool("next build", { PAGE_SIZE: "many" })).toEqual({
    status: 1,
    text: expect.stringContaining("PAGE_SIZE is not an integer"),
  });
  expect(await box.tool("next build")).toEqual({
    status: 1,
    text: expect.stringContaining("SESSION_SECRET is required"),
  });
  const { status, text } = await box.tool("next build", { SESSION_SECRET: SECRET });
  expect([status, text, existsSync(box.path(".next/BUILD_ID"))]).toEqual([
    1,
    expect.stringMatching(/SESSION_SECRET is secret, but.*index.html/),
    false,
  ]);
  expect(text).not.toMatch(LEAK);
});

test("with no plug-in, edge middleware reads the environment", async () => {
  const box = project("next", {
    "next.config.ts": "export default {};",
    "app/counter.tsx": "export const Counter = () => null;",
  });
  rmSync(box.path("instrumentation.ts"));
  await box.tool("node_modules/unifig/dist/cli.cjs generate");
  const env = { SESSION_SECRET: SECRET, REGION: "edge" };
  await built(box, "next build", env);
  expect((await fetch((await box.serve(START, env)).url)).headers.get("x-region")).toBe("edge");
});

test.each(["", " --webpack"])("next dev%s follows the dotenv files and the manifest", async (flag) => {
  const box = project("next", { ".env": "PAGE_SIZE=7" });
  const { url } = await box.serve(`next dev${flag} -H 127.0.0.1 -p PORT`);
  const shows = (path, text) =>
    soon(async () => expect((await textAt(url + path)).replaceAll("<!-- -->", "")).toContain(text));
  await shows("/", "Showing 7");
  box.write({ ".env": "PAGE_SIZE=8\nREGION=a$b" });
  await shows("/", "Showing 8");
  await shows("/live", "The shop in a$b");
  box.write(box.read("unifig.yml").replace("The shop", "Renamed"));
  await shows("/", "<h1>Renamed");
  box.write(`${box.read("unifig.yml")}ADDED: { public: true, value: 1 }\n`);
  await soon(() => expect(box.read("unifig.public.ts")).toContain("added"));
});
