// A provider from another package has all that a built-in one has.
import { expect, test } from "vitest";
import { memory, sandbox, textOf } from "../support/sandbox.js";

const PACKAGE = `export const providers = {
  consul: {
    remote: true,
    traits: {
      options: { datacenter: { type: "text", description: "Which one." } },
      keys: { pattern: /^[a-z_]+$/, hint: "A key is in lower case" },
      defaultKey: (key) => key.toLowerCase(),
    },
    async read(requests, { options, warn }) {
      warn({ key: requests[0].key, message: "is stale" });
      return requests.map(() => ({ value: options.datacenter }));
    },
    close: () => console.log("closed"),
  },
};`;

const project = (options, body = "A:") =>
  sandbox({
    "unifig.yml": `config: { providers: consul, options: { consul: { ${options} } } }\n${body}`,
    "node_modules/unifig-consul/index.mjs": PACKAGE,
    "node_modules/unifig-consul/package.json": '{"name": "unifig-consul", "exports": "./index.mjs"}',
    "extras.mjs": 'export * from "unifig-consul";',
  });

test("it declares options and keys, warns, and is closed", async () => {
  const cli = (box) => box.cli("get A --require ./extras.mjs");
  expect(await cli(project("datacenter: eu"))).toEqual({
    status: 0,
    stdout: "closed\neu\n",
    stderr: expect.stringContaining("A is stale"),
  });
  expect((await cli(project("datacentre: eu"))).stderr).toContain("Did you mean datacenter?");
  expect((await cli(project("", "A: { keys: { consul: UPPER } }"))).stderr).toContain(
    "A key is in lower case",
  );
});

test("one without traits is never closed, and accepts any option", async () => {
  let closed = 0;
  const mine = memory({ A: "a" }, { close: () => closed++, options: { own: true } });
  const { problems } = await sandbox("config: { providers: mine, options: { mine: { any: 1 } } }\nA:").check({
    providers: { mine },
  });
  expect([problems.map(textOf), closed]).toEqual([[], 0]);
});

test("one that two loads share is closed when the last of them ends", async () => {
  const events = [];
  let calls = 0;
  const read = async () => {
    await new Promise((resolve) => setTimeout(resolve, 50 * calls++));
    events.push("read");
    return [{ value: "a" }];
  };
  const providers = { mine: { traits: {}, read, close: () => events.push("close") } };
  const box = sandbox("config: { providers: mine }\nA:");
  await Promise.all([box.load({ providers }), box.load({ providers })]);
  expect(events).toEqual(["read", "read", "close"]);
});

test("an uncaught error shows code and frames that can be read", async () => {
  const box = sandbox({
    "unifig.yml": "config:\nA:",
    "app.mjs": 'import { loadFileSync } from "unifig";\nloadFileSync("unifig.yml");',
  }).link();
  expect((await box.node(["app.mjs"])).stderr).toMatch(
    /throw new UnifigError\(problems, title\);\n[\s\S]* at deliver [\s\S]* at loadFileSync /,
  );
});
