import { randomBytes, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { byName } from "../../config/object.js";
import type { Planned } from "../../manifest/plan.js";
import { failure, UnifigError } from "../../problems/error.js";
import { propertiesOf } from "../../records.js";
import { wrongUsage } from "../../terminal.js";
import { decode } from "../../text/decode.js";
import { refusalOf, withWorkspace } from "../../write/workspace.js";
import type { Command } from "../command.js";
import { canPrompt } from "../prompt.js";
import { announce, askFor, destinationFor, storeValue } from "../set-value.js";

/** 256 random bits, in a form that the variable's rules accept if one of the usual ones does. */
function candidatesFor({ min, max, base64 }: Planned): string[] {
  const length = Math.min(Math.max(43, Number(min) || 0), Number(max) || Number.POSITIVE_INFINITY);
  const bytes = randomBytes(Math.max(length, 64));
  const [letters, hex] = [bytes.toString("base64").replace(/[+/=]/g, "x"), bytes.toString("hex")];
  const texts = [
    letters.slice(0, length),
    hex.slice(0, 64),
    hex.slice(0, length),
    hex.slice(0, 32),
    randomUUID(),
  ];
  return base64 ? texts.map(btoa) : texts;
}

/** The text of a file or of standard input. */
function textFrom(path: string | undefined): string {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path ?? 0);
  } catch (error) {
    // The path is left out, in case the value was typed in its place.
    const { code } = propertiesOf(error);
    throw failure(
      code === "ENOENT" ? "file_not_found" : "file_unreadable",
      `${path ? "The file after --from-file" : "Standard input"} cannot be read (${code})`,
    );
  }
  try {
    return decode(bytes, "", "utf-8").text;
  } catch {
    throw failure("invalid_value", "The value is not UTF-8 text", "Keep binary data in base64");
  }
}

/** `unifig set` */
export const set: Command<{ provider?: string; fromFile?: string; generate?: boolean }> = {
  usage: "set <name>",
  summary: "store one value, from a hidden prompt or standard input",
  example: "set STRIPE_KEY --env production",
  flags: [
    {
      flags: "--provider <name>",
      description: "where to write (default: the first in its chain that can be written)",
    },
    { flags: "--from-file <path>", description: "read the value from a file, exactly as it is" },
    { flags: "--generate", description: "make a random value" },
  ],

  async run(flags, [name = ""]) {
    if (name.includes("="))
      return wrongUsage(
        "a value is never an argument, where other users and the shell's history would see it; type it at the prompt, or pipe it in",
      );
    if (flags.generate && flags.fromFile !== undefined)
      return wrongUsage("--generate and --from-file exclude each other");
    return withWorkspace(flags, flags.env, async (workspace) => {
      const { variable } = byName(workspace.entries)(name);
      const destination = await destinationFor(variable, flags.provider, workspace);
      announce(destination);
      let texts: string[];
      if (flags.generate) texts = candidatesFor(variable);
      else if (flags.fromFile !== undefined) texts = [textFrom(flags.fromFile)];
      else
        texts = [
          canPrompt() ? ((await askFor(destination, true)) ?? "") : textFrom(undefined).replace(/\r?\n$/, ""),
        ];

      const refusals = await Promise.all(texts.map((text) => refusalOf(variable, text, workspace.session)));
      const text = texts[refusals.indexOf(undefined)];
      if (text === undefined && flags.generate)
        throw failure(
          "invalid_value",
          `--generate cannot make a value that fits ${variable.name}`,
          "Pipe one in",
          variable.name,
        );
      if (text === undefined)
        throw new UnifigError(
          refusals.slice(0, 1).flatMap((each) => each ?? []),
          workspace.title,
        );
      await storeValue(destination, text, workspace);
      return 0;
    });
  },
};
