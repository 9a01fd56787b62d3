#!/usr/bin/env node
import { CommanderError, Option, Command as Parser } from "commander";
import { version } from "../../package.json";
import { UnifigError } from "../problems/error.js";
import { printable } from "../problems/problem.js";
import { propertiesOf } from "../records.js";
import { errorName } from "../secrets/scrub.js";
import { COMMON_FLAGS, type Command, type Flag } from "./command.js";
import { run } from "./commands/run/index.js";
import type { Flags } from "./project.js";
import { paint, print, printJson, remark } from "./terminal.js";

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

function addFlags(parser: Parser, all: readonly Flag[]): Parser {
  for (const { flags, description, choices, default: fallback } of all) {
    const option = new Option(flags, description).default(fallback);
    parser.addOption(choices ? option.choices(choices) : option);
  }
  return parser;
}

function addCommand(program: Parser, command: Command<never>): void {
  const parser = program
    .command(command.usage)
    .description(command.summary)
    .passThroughOptions(command.passThrough === true);
  addFlags(parser, [...COMMON_FLAGS, ...(command.flags ?? [])])
    .addHelpText("after", `\nExample:\n  unifig ${command.example}`)
    .action(async () => {
      const flags: Flags = { ...program.opts(), ...parser.opts() };
      // The parser has checked the flags against the command's own list.
      process.exitCode = await command
        .run(flags as never, parser.args)
        .catch((error) => fail(error, flags.json));
    });
}

/** `run` is on the start-up path of an application, so the other commands are in a file that it never loads. */
async function commandsFor(args: readonly string[]): Promise<readonly Command<never>[]> {
  const isFlagValue = (index: number): boolean =>
    /^(?:-[fer]|--(?:file|env|require))$/.test(args[index - 1] ?? "");
  const first = args.find(
    (arg, index) => !isFlagValue(index) && !/^(?:-[fer]|--(?:file|env|require))/.test(arg),
  );
  return first === "run" ? [run] : (await import("./commands/index.js")).COMMANDS;
}

async function main(args: readonly string[]): Promise<void> {
  const program = new Parser("unifig")
    .description("Find, check and hand over an application's settings.")
    .version(version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: print,
      writeErr: remark,
      // What follows the = of an unknown flag may be a secret.
      outputError: (text) =>
        remark(
          text
            .replace(/(unknown option '[^=\n]*)=[\s\S]*'/, "$1'")
            .split("\n")
            .map(printable)
            .join("\n"),
        ),
    })
    .showHelpAfterError("Run with --help to see the usage.")
    .addHelpText(
      "after",
      "\nStart with:\n  unifig init && unifig check\n\nExit status: 0 fine, 1 problems, 2 wrong usage.",
    );
  addFlags(program, COMMON_FLAGS);
  for (const command of await commandsFor(args)) addCommand(program, command);
  await program.parseAsync(args, { from: "user" });
}

main(process.argv.slice(2)).catch((error) => {
  process.exitCode = fail(error, false);
});
