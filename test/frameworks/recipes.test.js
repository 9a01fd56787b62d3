// The recipes of docs/frameworks.md that need no plug-in, run from the text of that page.
import { build } from "esbuild";
import { expect, test } from "vitest";
import { project, recipe } from "./support.js";

test("NestJS gets Unifig's values, where .env.local wins", async () => {
  const box = project(undefined, {
    "package.json": '{"type": "module"}',
    "unifig.yml": "config:\nPORT: { type: port }",
    ".env": "PORT=1",
    ".env.local": "PORT=2",
    "app.module.ts": recipe("app.module.ts"),
    "main.ts": `import "reflect-metadata"; import { NestFactory } from "@nestjs/core"; import { ConfigService } from "@nestjs/config"; import { AppModule } from "./app.module.js";
      console.log((await NestFactory.createApplicationContext(AppModule, { logger: false })).get(ConfigService).get("PORT") + 1);`,
  });
  await box.succeed("unifig generate");
  expect(
    await box.tool(
      "tsc main.ts --strict --module nodenext --target es2022 --experimentalDecorators --skipLibCheck --outDir dist",
    ),
  ).toEqual({ status: 0, text: "" });
  expect(await box.succeed("dist/main.js")).toBe("3\n");
});

test("a Worker reads its bindings and Vault in workerd, and does not fall on development values", async () => {
  const box = project(undefined, {
    "unifig.yml": `config: { defaultEnv: false, providers: [env, vault, local], options: { vault: { secretsOnly: true } } }
GREETING: hello\nAPI_KEY: { envs: { development: laptop } }`,
    "worker.ts": recipe("worker.ts"),
    "run.mjs": `import { Miniflare } from "miniflare";
      const outboundService = () => Response.json({ data: { data: { value: "stored" }, metadata: { version: 1 } } });
      const vault = { VAULT_ADDR: "http://127.0.0.1:1", VAULT_TOKEN: "t" };
      for (const bindings of [{ UNIFIG_ENV: "production", GREETING: "hi", ...vault }, vault]) {
        const worker = new Miniflare({ modules: true, scriptPath: "out.js", compatibilityDate: "2025-01-01", cf: false, host: "127.0.0.1", bindings, outboundService });
        const response = await worker.dispatchFetch("http://127.0.0.1/");
        console.log(response.status, (await response.text()).includes("UNIFIG_ENV") || response.ok);
        await worker.dispose();
      }`,
  });
  await box.succeed("unifig generate");
  await build({
    absWorkingDir: box.dir,
    entryPoints: ["worker.ts"],
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker"],
    outfile: "out.js",
  });
  expect(await box.succeed("run.mjs")).toMatch(/^200 true\n500 /);
});

test("a test overrides a lazy config", async () => {
  const box = project(undefined, {
    "unifig.yml": "config:\nPORT: { type: port }",
    "config.mjs": recipe("config.mjs"),
    "config.test.mjs": recipe("config.test.mjs"),
  });
  await box.succeed("unifig generate --out unifig.gen.mjs");
  expect(await box.node(["--test", "config.test.mjs"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("pass 1"),
  });
});
