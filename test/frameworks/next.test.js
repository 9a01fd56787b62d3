import { rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { storeFor } from "../support/stores.js";
import { nextWith } from "./apps/next.js";
import { scenarios } from "./scenarios.js";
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

describe("with Turbopack", () => scenarios(nextWith("")));
describe("with webpack", () => scenarios(nextWith(" --webpack"), { secondBundler: true }));

test("the example gives both routers, edge middleware and the browser Unifig's own values", async () => {
  const box = project("next", {
    ...PROBES,
    ".env": `SESSION_SECRET=${SECRET}\nREGION=base\nPAGE_SIZE=1`,
    ".env.staging": "REGION=stage\nPAGE_SIZE=25",
  });
  const env = { UNIFIG_ENV: "staging" };
  expect(await box.succeed("next build", env)).not.toMatch(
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

test("one standalone build needs no secret or store, exits at boot without them, and runs with them", async () => {
  const store = await storeFor("vault", { SESSION_SECRET: SECRET, REGION: "stored" });
  const box = project("next", {
    ...PROBES,
    "next.config.ts": configWith({ output: "standalone" }),
    ".env.staging": "SITE_NAME=Staged",
    "config/staging.yaml": "PAGE_SIZE: 33",
  });
  rmSync(box.path("app/spread"), { recursive: true });
  box.write({
    "unifig.yml": `config: { providers: [env, dotenv, vault, local], options: { vault: { address: "${store.url}" }, configFile: { files: ["config/\${unifig.env}.yaml?"] } }, envs: { staging: , production: } }
SITE_NAME: { public: true, default: The shop, providers: [dotenv] }\nPAGE_SIZE: { public: true, default: 20, providers: [configFile] }\nREGION: { default: local }\nSESSION_SECRET:`,
  });
  await box.succeed("next build");
  expect(store.calls).toEqual([]);
  for (const name of [".env.staging", "config"]) rmSync(box.path(name), { recursive: true });

  const SERVER = "./.next/standalone/server.js";
  expect(await box.tool(SERVER, { PORT: "0" })).toEqual({
    status: 1,
    text: expect.stringMatching(/\(production\): 1 problem.*VAULT_TOKEN/s),
  });
  const { url } = await box.serve(SERVER, { UNIFIG_ENV: "staging", VAULT_TOKEN: "root" });
  expect([await textAt(`${url}/live`), (await fetch(url)).headers.get("x-region")]).toEqual([
    expect.stringContaining("Staged in stored"),
    "stored",
  ]);
  expect(await (await fetch(`${url}/probe`)).json()).toMatchObject({
    intact: true,
    sources: [".env.staging", "config/staging.yaml", "vault", "vault"],
  });
});

test("unifig run does not bake development values in, and next start checks without instrumentation.ts", async () => {
  const box = project("next", {
    ...UNCHECKED,
    ".env.development": "SITE_NAME=Laptop",
    ".env.production": "SITE_NAME=Live",
  });
  rmSync(box.path("instrumentation.ts"));
  await box.succeed("unifig run -- node node_modules/next/dist/bin/next build");
  expect(box.read(".next/server/app/index.html")).toContain("<h1>Live</h1>");
  expect(await box.tool("next start -H 127.0.0.1 -p 0")).toEqual({
    status: 1,
    text: expect.stringContaining("SESSION_SECRET is required"),
  });
});

test("a bad public value fails the build with the report", async () => {
  expect(await project("next", UNCHECKED).tool("next build", { PAGE_SIZE: "many" })).toEqual({
    status: 1,
    text: expect.stringContaining("PAGE_SIZE is not an integer"),
  });
});

test("a secret in an exported site fails the build, wherever distDir puts it", async () => {
  const box = project("next", {
    "next.config.ts": configWith({
      output: "export",
      distDir: "site",
      typescript: { ignoreBuildErrors: true },
    }),
    "app/page.tsx": `import { load } from "../unifig.gen";
      export default async function Page() { return <p>{(await load()).sessionSecret}</p>; }`,
  });
  for (const name of ["app/live", "middleware.ts"]) rmSync(box.path(name), { recursive: true });
  expect(await box.tool("next build", { SESSION_SECRET: SECRET })).toEqual({
    status: 1,
    text: expect.stringMatching(/SESSION_SECRET is secret, but.*site.index\.html/),
  });
  expect(box.holding(/planted-Zq7x/)).toEqual([]);
});

test("with no plug-in, edge middleware reads the environment", async () => {
  const box = project("next", {
    "next.config.ts": "export default {};",
    "app/counter.tsx": "export const Counter = () => null;",
  });
  rmSync(box.path("instrumentation.ts"));
  await box.succeed("unifig generate");
  const env = { SESSION_SECRET: SECRET, REGION: "edge" };
  await box.succeed("next build", env);
  expect((await fetch((await box.serve(START, env)).url)).headers.get("x-region")).toBe("edge");
});
