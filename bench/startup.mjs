import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { apps } from "./apps.mjs";
import { BENCH, CLI, folder, median, race, report, verdict } from "./work.mjs";

const ROUNDS = 61;
const modules = join(BENCH, "node_modules");

// A bare environment, with the peers' telemetry off.
const env = {
  DO_NOT_TRACK: "1",
  VARLOCK_TELEMETRY_DISABLED: "true",
};

function project(size, binary = process.execPath) {
  const cwd = folder(`startup-${size}`, apps(size));
  const node = (...args) =>
    execFileSync(binary, args, {
      cwd,
      env: { ...env, HOME: cwd, PATH: `${dirname(binary)}:${modules}/.bin:/usr/bin:/bin` },
      encoding: "utf8",
      stdio: "pipe",
    });
  node(CLI, "generate", "--out", "unifig.gen.mjs");
  return node;
}

const timed = (node, commands, rounds) =>
  race(
    commands.map((args) => () => node(...args)),
    rounds,
  );

/** Checks that an app loads the right value, and returns its peak memory in MB. */
function probe(node, app) {
  const { result, kilobytes } = JSON.parse(node("--require", "./probe.cjs", app).trim().split("\n").at(-1));
  if (app !== "empty.mjs" && result !== 1001) throw new Error(`${app} gave ${result}`);
  return kilobytes / 1024;
}

export async function startup() {
  await compare(project(100), () => true);
  // The other peers need Node 22, or are far behind on both.
  await compare(project(100, join(modules, "node20/bin/node")), (name) =>
    /empty|Unifig|unifig|envalid/.test(name),
  );
}

async function compare(node, includes) {
  const dotenvx = [join(modules, "@dotenvx/dotenvx/src/cli/dotenvx.js"), "run", "--quiet", "--no-armor"];
  const rows = [
    ["an empty module", ["empty.mjs"]],
    ["reading the file by hand", ["hand.mjs"]],
    ["**Unifig, generated module**", ["generated.mjs"], 1.4],
    ["**Unifig, `loadFile`**", ["loadFile.mjs"], 2.2],
    ["dotenv + envalid", ["envalid.mjs"]],
    ["dotenv + convict", ["convict.mjs"]],
    ["dotenv + node-config", ["node-config.mjs"]],
    ["dotenv + t3-env + zod", ["t3-env.mjs"]],
    ["varlock", ["varlock.mjs"]],
    ["**`unifig run -- true`**", [CLI, "run", "--", "true"], 2.5],
    ["`varlock run -- true`", [join(modules, "varlock/bin/cli.js"), "run", "--", "true"]],
    ["`dotenvx run -- true`", [...dotenvx, "--", "true"]],
  ].filter(([name]) => includes(name));
  const memory = rows.map(([, args]) => {
    if (args.length === 1) return median([1, 2, 3].map(() => probe(node, args[0])));
    if (node(...args.slice(0, -1), "printenv", "VAR_1").trim() !== "1001")
      throw new Error(`${args[0]} set no VAR_1`);
    return undefined;
  });
  const times = await timed(
    node,
    rows.map(([, args]) => args),
    ROUNDS,
  );
  report(
    `Start-up on Node ${node("--version").trim()}`,
    ["100 typed variables from a .env", "ms", "times empty", "MB over empty", "target"],
    rows.map(([name, , limit], index) => {
      const [ratio, extra] = [times[index] / times[0], memory[index] - memory[0]];
      const targets = [verdict(ratio, limit), limit && memory[index] ? `MB ${verdict(extra, 15)}` : ""];
      return [
        name,
        times[index].toFixed(1),
        ratio.toFixed(2),
        memory[index] ? extra.toFixed(1) : "",
        targets.filter(Boolean).join("; "),
      ];
    }),
  );
}

export async function scale() {
  const rows = [];
  for (const size of [100, 1000, 10_000]) {
    const node = project(size);
    const files = ["loadFile.mjs", "generated.mjs"];
    for (const file of files) probe(node, file);
    const [empty, ...times] = await timed(node, [["empty.mjs"], ...files.map((file) => [file])], 9);
    rows.push([
      size.toLocaleString("en-US"),
      ...times.flatMap((time) => [(time - empty).toFixed(0), (((time - empty) * 1000) / size).toFixed(0)]),
    ]);
  }
  report(
    "Scale",
    ["variables", "`loadFile`, ms over empty", "µs each", "generated, ms over empty", "µs each"],
    rows,
  );
}

export function getters() {
  const node = project(100);
  const time = (setUp, property) =>
    Number(
      node(
        "--input-type=module",
        "-e",
        `${setUp}
      function sum(count) {
        let total = 0;
        for (let index = 0; index < count; index++) total += objects[index & 1].${property};
        return total;
      }
      const objects = [config, config];
      for (let round = 0; round < 100; round++) sum(1e5);
      const start = performance.now();
      if (sum(1e8) !== 1001e8) throw new Error("wrong sum");
      console.log((performance.now() - start) / 100);`,
      ),
    );
  const loaded = (change) => `import { load } from "unifig"; import { readFileSync } from "node:fs";
    const config = await load(readFileSync("unifig.yml", "utf8")${change});`;
  const rows = [
    ["a plain object's property", "const config = { var0: 0, var1: 1001 };"],
    ["`config.var1`", loaded("")],
    ["`config.var1`, a secret", loaded('.replace("VAR_1:", "VAR_1:\\n  secret: true")')],
  ];
  report(
    "Getters",
    ["read", "ns"],
    rows.map(([name, setUp]) => [name, median([1, 2, 3].map(() => time(setUp, "var1"))).toFixed(2)]),
  );
}

export async function types() {
  const kinds = [{ type: "port" }, { optional: true }, { choices: ["a", "b"] }, 5, { vars: { X: null } }];
  const manifest = JSON.stringify({
    config: {},
    ...Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`VAR_${n}`, kinds[n % 5]])),
  });
  const use = 'config.var495.toFixed();\nconfig.get("VAR_499_X").length;';
  const cwd = folder("types", {
    "unifig.yml": manifest,
    "empty.ts": "export {};",
    "generated.ts": `import { lazy } from "./unifig.gen.js";\nconst config = lazy();\n${use}`,
    "defined.ts": `import { defineConfig } from "unifig";\nconst config = defineConfig(${manifest}).lazy();\n${use}`,
  });
  const node = (...args) => execFileSync(process.execPath, args, { cwd });
  node(CLI, "generate");
  const tsc = [
    join(BENCH, "../node_modules/typescript/bin/tsc"),
    "--strict",
    "--noEmit",
    "--skipLibCheck",
    "--module",
    "nodenext",
  ];
  const files = {
    "an empty file": "empty.ts",
    "the generated module": "generated.ts",
    "`defineConfig`": "defined.ts",
  };
  const times = await timed(
    node,
    Object.values(files).map((file) => [...tsc, file]),
    3,
  );
  report(
    "Type-checking",
    ["500 variables", "seconds of `tsc`"],
    Object.keys(files).map((name, index) => [name, (times[index] / 1000).toFixed(1)]),
  );
}
