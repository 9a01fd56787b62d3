import { describe, expect, test } from "vitest";
import { nextWith } from "./apps/next.js";
import { scenarios } from "./scenarios.js";
import { project } from "./support.js";

const app = nextWith("", "next-15");

describe("with webpack", () => scenarios(app));
describe("with Turbopack", () => scenarios(nextWith(" --turbopack", "next-15"), { secondBundler: true }));

test("with next.config.ts, a bad public value fails the build with the report", async () => {
  expect(await project(undefined, app.files, app).tool(app.build, { PAGE_SIZE: "many" })).toEqual({
    status: 1,
    text: expect.stringContaining("PAGE_SIZE is not an integer"),
  });
});
