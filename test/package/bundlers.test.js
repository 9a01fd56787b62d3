import { rmSync } from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { build } from "esbuild";
import { describe, expect, test } from "vitest";
import { storeFor } from "../support/stores.js";
import { AWS_SDK, installed, LOCAL, PRINT, TOOLS } from "./support.js";

const BUNDLERS = {
  async esbuild(box) {
    return (
      await build({
        absWorkingDir: box.dir,
        entryPoints: ["app.js"],
        bundle: true,
        platform: "node",
        outfile: "out/main.js",
        logLevel: "silent",
      })
    ).warnings;
  },
  async webpack(box) {
    const webpack = promisify(createRequire(`${TOOLS}/`)("webpack"));
    const stats = await webpack({
      context: box.dir,
      entry: "./app.js",
      target: "node",
      mode: "production",
      optimization: { minimize: false },
      output: { path: box.path("out") },
    });
    return [...stats.compilation.errors, ...stats.compilation.warnings].map(({ message }) => message);
  },
};

describe.each(Object.entries(BUNDLERS))("%s", (bundler, bundle) => {
  async function bundledAndRun(box) {
    expect(await bundle(box)).toEqual([]);
    rmSync(box.path("node_modules"), { recursive: true });
    return (await box.node(["out/main.js"])).stdout;
  }

  test.each(['import { loadFile } from "unifig"', 'const { loadFile } = require("unifig")'])(
    "bundles an app with no SDK: %s",
    async (line) => {
      expect(
        await bundledAndRun(
          installed({ ...LOCAL, "app.js": `${line};\nloadFile("unifig.yml").then((config) => ${PRINT});` }),
        ),
      ).toBe("82shop\n");
    },
  );

  test("bundles unifig/register", async () => {
    const line = bundler === "webpack" ? 'import "unifig/register"' : 'require("unifig/register")';
    expect(
      await bundledAndRun(installed({ ...LOCAL, "app.js": `${line};\nconsole.log(process.env.PORT);` })),
    ).toBe("81\n");
  });

  test("bundles a generated module that uses aws, to run with no node_modules or manifest", async () => {
    const store = await storeFor("aws", { PORT: "81" });
    const files = {
      "unifig.yml": store.manifest("PORT: { type: port }\nNAME: shop"),
      "app.js": `import { load } from "./gen.mjs";\nload().then((config) => ${PRINT});`,
    };
    const box = installed(files, { more: [AWS_SDK] });
    await box.unifig("generate --out gen.mjs");
    rmSync(box.path());
    expect(await bundledAndRun(box)).toBe("82shop\n");
  });
});

test("a generated module with only env and local runs where there is no Node, as in a Worker", async () => {
  const box = installed({
    "unifig.yml":
      "config: { providers: [env, local] }\nPORT: { type: port }\nNAME: { base64: true, value: c2hvcA== }\nURL: { type: url, value: 'http://h:${PORT}' }",
    "app.js": `import { load } from "./gen.mjs";\nload("production", { processEnv: { PORT: "81" } }).then((config) => ${PRINT});`,
    "worker.cjs":
      'require("vm").runInNewContext(require("fs").readFileSync("out.js", "utf8"), { console, URL, TextDecoder, atob })',
  });
  await box.unifig("generate --out gen.mjs");
  // For a browser, esbuild fails on any import of a Node module.
  await build({
    absWorkingDir: box.dir,
    entryPoints: ["app.js"],
    bundle: true,
    platform: "browser",
    outfile: "out.js",
  });
  expect(await box.node(["worker.cjs"])).toEqual({ status: 0, stdout: "82shop\n", stderr: "" });
});
