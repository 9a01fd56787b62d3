#!/usr/bin/env node
import { Command, CommanderError, Option } from "commander";
import { version } from "../../package.json";
import { UnifigError } from "../problems/error.js";
import { printable } from "../problems/problem.js";
import { errorName } from "../problems/scrub.js";
import { propertiesOf } from "../records.js";
import { run } from "./commands/run.js";
import type { Flags } from "./project.js";
import { paint, print, printJson, remark } from "./terminal.js";

const program = new Command("unifig")
  .description("Find, check and hand over an application's settings.")
  .version(version)
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput({
    writeOut: print,
    writeErr: remark,
    outputError: (text) => remark(text.split("\n").map(printable).join("\n")),
  })
  .showHelpAfterError("Run with --help to see the usage.")
  .addHelpText(
    "after",
    "\nStart with:\n  unifig init && unifig check\n\nExit status: 0 fine, 1 problems, 2 wrong usage.",
  );

function withCommonFlags(command: Command): Command {
  return command
    .option("-f, --file <path>", "the manifest (default: unifig.yml here or above)")
    .option("-e, --env <name>", "the environment (default: UNIFIG_ENV, NODE_ENV, development)")
    .option("-r, --require <module>", "a module that exports your own providers and types");
}

function fail(error: unknown, json: boolean | undefined): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof UnifigError)) {
    // The message is left out, as it may quote a value.
    const frames = String(propertiesOf(error).stack)
      .split("\n")
      .filter((line) => /^ {4}at /.test(line));
    remark([`unifig failed with ${errorName(error)}`, ...frames].join("\n"));
  } else if (json) printJson({ ok: false, problems: error.problems, warnings: [] });
  else remark(error.message.replace(/^.*/, (line) => paint("red", line, process.stderr)));
  return 1;
}

/** `run` is on the start-up path of an application, so the other commands are in a file that it never loads. */
async function perform(name: string, flags: Flags, operands: string[]): Promise<number> {
  if (name === "run") return run(flags, operands);
  return (await import("./commands/others.js")).perform(name, flags, operands);
}

function command(usage: string, summary: string, example: string): Command {
  return withCommonFlags(program.command(usage).description(summary))
    .addHelpText("after", `\nExample:\n  unifig ${example}`)
    .action(async function (this: Command) {
      const flags: Flags = { ...program.opts(), ...this.opts() };
      process.exitCode = await perform(this.name(), flags, this.args).catch((error) =>
        fail(error, flags.json),
      );
    });
}

const json = ["--json", "print the report as JSON"] as const;
const out = ["-o, --out <path>", "write to a file instead"] as const;
const format = (...choices: string[]): Option =>
  new Option("--format <format>", "the form of the output").choices(choices);

withCommonFlags(program);

command("init", "write a first manifest from .env files and the source", "init").option(
  "--force",
  "overwrite an existing manifest",
);
command("check", "resolve every variable and report what is wrong", "check --env production --strict")
  .option("--strict", "also fail on warnings, and on undeclared or repeated keys in dotenv files")
  .option("--from-json <file>", "take the process environment from a JSON object (- for standard input)")
  .option(...json);
command("explain [name]", "show where each value comes from, with secrets masked", "explain DB_HOST").option(
  ...json,
);
command("get <name>", "print one real value", "get DATABASE_URL").option(
  "--json",
  "print the typed value as JSON",
);
command(
  "run <command...>",
  "start a program with the values in its environment",
  "run --env production -- node server.js",
)
  .option("--redact", "mask secrets in the program's output, which then goes to pipes")
  .passThroughOptions();
command("export", "print the real values in another format", "export --format dotenv --out .env.deploy")
  .addOption(format("json", "yaml", "dotenv", "docker", "shell", "github", "k8s").default("json"))
  .option("--name <name>", "the name of the ConfigMap and the Secret", "unifig")
  .option("--namespace <name>", "their namespace")
  .option(...out);
command("generate", "write a typed module that needs no YAML at run time", "generate --out src/unifig.gen.ts")
  .option("-o, --out <path>", "a .ts file, or .mjs for JavaScript with declarations (default: unifig.gen.ts)")
  .option("--check", "write nothing, and fail if the module is stale");
command("lint", "check every environment, with no credentials or network", "lint --strict")
  .option("--strict", "also fail on warnings")
  .option(...json);
command("diff <a> <b>", "show how two environments differ", "diff staging production").option(...json);
command("audit [paths...]", "compare the manifest with what the source code reads", "audit src").option(
  ...json,
);
command("scan [paths...]", "look for this environment's secret values in files", "scan --env production dist")
  .option("--staged", "look in what is staged for the next commit")
  .option(...json);
command(
  "docs",
  "describe the variables, as a table or a .env.example",
  "docs --format env --out .env.example",
)
  .addOption(format("markdown", "env").default("markdown"))
  .option("--force", "overwrite a file that holds something else")
  .option(...out);
command(
  "policy",
  "print the least cloud access that an environment needs",
  "policy --env production --cloud aws",
)
  .addOption(
    new Option("--cloud <cloud>", "only this cloud, when the environment uses both").choices([
      "aws",
      "gcp",
      "vault",
    ]),
  )
  .option("--by-prefix", "AWS: grant every key under the prefix option, which is shorter")
  .option("--member <member>", "GCP: who gets the role, such as serviceAccount:EMAIL")
  .addOption(new Option("--kv <version>", "Vault: the version of the KV engine").choices(["1", "2"]))
  .option("--json", "the output is always JSON; this makes problems JSON too");

program.parseAsync().catch((error) => {
  process.exitCode = fail(error, false);
});
