// The promises of the plug-ins, as one table that runs against every framework.
import { afterAll, describe, expect, test } from "vitest";
import { browse, failure, LEAK, project, SECRET, soon, textAt } from "./support.js";

// A framework that reads these by its own rules gets each value wrong.
const DOTENV = {
  ".env": "SITE_NAME=Base\nPAGE_SIZE=1\nREGION=base$def\nSHOWN=REGION",
  ".env.production": "SITE_NAME=Live\nREGION=live\nPOOL=9",
  ".env.staging": "SITE_NAME=Staged$def\nPAGE_SIZE=2",
};
const BUILD_ENV = { UNIFIG_ENV: "staging", PAGE_SIZE: "30" };
const SERVER_ENV = { ...BUILD_ENV, SESSION_SECRET: SECRET };

const liveValues = async (page, url) => {
  await page.goto(`${url}/live`);
  return JSON.parse(await page.textContent("#live"));
};

/** Adds the tests for one app. With `secondBundler`, it leaves out two builds in which the bundler has no part. */
export function scenarios(app, { secondBundler = false } = {}) {
  const fresh = (files, onDone) => project(undefined, { ...app.files, ...files }, { next: app.next, onDone });
  describe("a staging build that has no secret", () => {
    let made;
    let remove;
    afterAll(() => remove?.());
    function built() {
      made ??= (async () => {
        const box = fresh(DOTENV, (cleanUp) => {
          remove = cleanUp;
        });
        return { ...box, text: await box.succeed(app.build, BUILD_ENV) };
      })();
      return made;
    }

    test("succeeds with no warning about Unifig", async () => {
      expect((await built()).text).not.toMatch(/unifig(?!-test-|\.gen|\.public)|Invalid next\.config/i);
    });

    test("gives the page, the browser and a Web Worker the environment's values, where a real variable wins", async () => {
      const { url, printed } = await (await built()).serve(app.start, SERVER_ENV);
      const { page, served } = await browse(url);
      await page.waitForSelector("#worker:not(:empty)");
      expect(await page.locator("p[id]").allTextContents()).toEqual([
        "base$def",
        "Staged$def 31",
        "Staged$def",
      ]);
      expect(await served()).not.toMatch(/planted-Zq7x|only-on-this-laptop|SESSION_SECRET/);
      expect(printed()).not.toMatch(/unifig(?!-test-)/i);
    });

    test("passes no secret in a spread of the config", async () => {
      const { url } = await (await built()).serve(app.start, SERVER_ENV);
      const { page, served } = await browse(url);
      expect(await liveValues(page, url)).toEqual({
        siteName: "Staged$def",
        pageSize: 30,
        region: "base$def",
        pool: 4,
        shown: "REGION",
        extra: "",
      });
      expect(await served()).not.toMatch(LEAK);
    });

    test("exits at boot on a wrong value and a missing one, in one report", async () => {
      expect(await (await built()).tool(app.start, { ...BUILD_ENV, POOL: "many", PORT: "0" })).toEqual(
        failure(/unifig\.yml \(staging\): 2 problems.*POOL is not an integer.*SESSION_SECRET is required/s),
      );
    });

    test("never starts as development when no environment is named", async () => {
      expect(await (await built()).tool(app.start, { PORT: "0" })).toEqual(
        failure(/SESSION_SECRET is required/),
      );
    });

    test("warns at boot of a public value that is not the one built in", async () => {
      const { printed } = await (await built()).serve(app.start, { ...SERVER_ENV, PAGE_SIZE: "31" });
      await soon(() => expect(printed()).toMatch(/1 warning.*PAGE_SIZE is not the value that was built in/s));
    });
  });

  if (!secondBundler)
    test("a secret in a prerendered page fails the build, and no copy is left", async () => {
      const box = fresh({ ...DOTENV, ".env.production": `SHOWN=SESSION_SECRET\nSESSION_SECRET=${SECRET}` });
      const result = await box.tool(app.build);
      expect(result).toEqual(failure(/SESSION_SECRET is secret, but is in the output.*index\.html/));
      expect(result.text).not.toMatch(LEAK);
      expect(box.holding(/planted-Zq7x/)).toEqual([".env.production"]);
    });

  if (!secondBundler)
    test("a prerendered page that reads a missing secret fails the build", async () => {
      expect(await fresh().tool(app.build, { SHOWN: "SESSION_SECRET" })).toEqual(
        failure(/SESSION_SECRET is required/),
      );
    });

  test("a client import of the generated module fails the build", async () => {
    const client =
      'import { lazy } from "../unifig.gen";\nexport function fill() { console.log(lazy().region); }';
    const result = await fresh({ [`${app.src}/client.js`]: client }).tool(app.build);
    expect(result).toEqual(failure(/unifig\.gen\.ts is for the server/));
    expect(result.text).not.toMatch(LEAK);
  });

  test("development follows edits, and warns only of a response that holds a secret", async () => {
    const box = fresh({ ".env": "PAGE_SIZE=7\nREGION=abc$def" });
    const { url, printed } = await box.serve(app.dev);
    const { page } = await browse("about:blank");
    // A server that restarts leaves a page half loaded, so each try opens it afresh.
    const shows = (texts) =>
      soon(async () => {
        await page.goto(url);
        await page.waitForSelector("#worker:not(:empty)");
        expect(await page.locator("p[id]").allTextContents(), printed()).toEqual(texts);
      });
    await shows(["abc$def", "The shop 8", "The shop"]);
    box.write({ ".env": "PAGE_SIZE=8\nREGION=ghi$jkl" });
    await shows(["ghi$jkl", "The shop 9", "The shop"]);
    box.write({
      ".env.local": "REGION=mine",
      "unifig.yml": box.read("unifig.yml").replace("The shop", "Renamed"),
    });
    await shows(["mine", "Renamed 9", "Renamed"]);
    await soon(async () => expect(await liveValues(page, url)).toMatchObject({ siteName: "Renamed" }));
    expect(printed()).not.toMatch(/is for the server|is secret/);

    await soon(async () => {
      await textAt(`${url}/live?secret`);
      expect(printed()).toMatch(/SESSION_SECRET is secret, but is in the response to \/live\b/);
    });
    expect(printed()).not.toMatch(LEAK);
  });
}
