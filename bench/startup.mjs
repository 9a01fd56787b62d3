import { execFileSync } from "node:child_process";
import { dirname, join } from "node:path";
import { apps } from "./apps.mjs";
import { BENCH, CLI, folder, median, report, verdict } from "./work.mjs";

const ROUNDS = 61;
const modules = join(BENCH, "node_modules");

// A bare environment, with the peers' telemetry off.
const env = {
  PATH: `${dirname(process.execPath)}:${modules}/.bin:/usr/bin:/bin`,
  DO_NOT_TRACK: "1",
  VARLOCK_TELEMETRY_DISABLED: "true",
};

function project(size) {
  const cwd = folder(`startup-${size}`, apps(size));
  const node = (...args) =>
    execFileSync(process.execPath, args, {
      cwd,
      env: { ...env, HOME: cwd },
      encoding: "utf8",
      stdio: "pipe",
    });
  node(CLI, "generate", "--out", "unifig.gen.mjs");
  return node;
}

/** The median time of each command, taking turns so that drift touches all alike. */
function race(node, commands, rounds) {
  const times = commands.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < commands.length; turn++) {
      const index = (turn + round) % commands.length;
      const start = performance.now();
      node(...commands[index]);
      times[index].push(performance.now() - start);
    }
  }
  return times.map(median);
}

/** Checks that an app gives the right value, and gives its peak memory in MB. */
function probe(node, app) {
  const { result, kilobytes } = JSON.parse(node("--require", "./probe.cjs", app).trim().split("\n").at(-1));
  if (app !== "empty.mjs" && result !== 1001) throw new Error(`${app} gave ${result}`);
  return kilobytes / 1024;
}

export function startup() {
  const node = project(100);
  const dotenvx = [join(modules, "@dotenvx/dotenvx/src/cli/dotenvx.js"), "run", "--quiet", "--no-armor"];
  const rows = [
    ["an empty module", ["empty.mjs"]],
    ["reading the file by hand", ["hand.mjs"]],
    ["**Unifig, generated module**", ["generated.mjs"], 1.4],
    ["**Unifig, `loadFile`**", ["loadFile.mjs"], 2.6],
    ["dotenv + envalid", ["envalid.mjs"]],
    ["dotenv + convict", ["convict.mjs"]],
    ["dotenv + node-config", ["node-config.mjs"]],
    ["dotenv + t3-env + zod", ["t3-env.mjs"]],
    ["varlock", ["varlock.mjs"]],
    ["**`unifig run -- true`**", [CLI, "run", "--", "true"], 3],
    ["`varlock run -- true`", [join(modules, "varlock/bin/cli.js"), "run", "--", "true"]],
    ["`dotenvx run -- true`", [...dotenvx, "--", "true"]],
  ];
  const memory = rows.map(([, args]) => {
    if (args.length === 1) return median([1, 2, 3].map(() => probe(node, args[0])));
    if (node(...args.slice(0, -1), "printenv", "VAR_1").trim() !== "1001")
      throw new Error(`${args[0]} set no VAR_1`);
    return undefined;
  });
  const times = race(
    node,
    rows.map(([, args]) => args),
    ROUNDS,
  );
  report(
    "Start-up",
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

export function scale() {
  const rows = [100, 1000, 10_000].map((size) => {
    const node = project(size);
    const files = ["loadFile.mjs", "generated.mjs"];
    for (const file of files) probe(node, file);
    const [empty, ...times] = race(node, [["empty.mjs"], ...files.map((file) => [file])], 9);
    return [
      size.toLocaleString("en-US"),
      ...times.flatMap((time) => [(time - empty).toFixed(0), (((time - empty) * 1000) / size).toFixed(0)]),
    ];
  });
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

export function types() {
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
  const times = race(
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
