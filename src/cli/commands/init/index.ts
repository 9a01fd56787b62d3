import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Document } from "yaml";
import {
  accessorName,
  isVariableKey,
  predicateName,
  RESERVED,
  VARIABLE_NAME,
} from "../../../manifest/names.js";
import { printable } from "../../../problems/problem.js";
import { count } from "../../../problems/render.js";
import { credentialsIn } from "../../../secrets/credentials.js";
import { portablePath } from "../../../text/paths.js";
import type { Command } from "../../command.js";
import { failure, findUp } from "../../project.js";
import { print, remark } from "../../terminal.js";
import { writeAtomically } from "../../write.js";
import { gather } from "./evidence.js";
import { type Guess, guess, isSecret } from "./guess.js";

const SCHEMA = "node_modules/unifig/schema.json";

/** A function that gives `as` to each name whose accessor is taken. */
function accessorPicker(): (name: string) => string | undefined {
  const taken = new Set(RESERVED);
  return (name) => {
    const wanted = accessorName(name);
    let accessor = wanted;
    for (let number = 2; taken.has(accessor) || taken.has(predicateName(accessor)); number++) {
      accessor = `${wanted.replace(/^\d/, "_$&")}${number}`;
    }
    taken.add(accessor).add(predicateName(accessor));
    return accessor === wanted ? undefined : accessor;
  };
}

function entry(name: string, { type, default: fallback, ...rest }: Guess, as: string | undefined): string {
  const typed =
    fallback !== undefined && type !== undefined && /^(?:port|integer|number|boolean)$/.test(type);
  const value = typed && /^(?:true|false|-?[1-9][\d.]*|0)$/.test(fallback) ? JSON.parse(fallback) : fallback;
  const settings = {
    type,
    default: value,
    ...rest,
    description: rest.description && printable(rest.description),
    as,
  };
  const bare = Object.values(settings).every((each) => each === undefined);
  return new Document(new Map([[name, bare ? null : settings]])).toString({ nullStr: "", lineWidth: 0 });
}

/** `unifig init` */
export const init: Command<{ force?: boolean }> = {
  usage: "init",
  summary: "write a first manifest from .env files and the source",
  example: "init",
  flags: [{ flags: "--force", description: "overwrite an existing manifest" }],

  async run(flags) {
    const file =
      flags.file ?? (existsSync("unifig.yaml") && !existsSync("unifig.yml") ? "unifig.yaml" : "unifig.yml");
    if (existsSync(file) && !flags.force)
      throw failure("file_unreadable", `${file} exists already`, "Pass --force to overwrite it");
    const dir = dirname(resolve(file));
    const { variables, dotenvFiles, sources } = gather(existsSync(dir) ? dir : ".");
    const secrets = variables
      .filter(isSecret)
      .flatMap(({ values, samples }) => [...values, ...samples])
      .flatMap((text) => [text, ...credentialsIn(text)])
      .filter((text) => text.trim().length >= 4);

    const declarable = variables.filter(({ name }) => VARIABLE_NAME.test(name) && isVariableKey(name));
    const pick = accessorPicker();
    const entries = declarable.map((each) => entry(each.name, guess(each, secrets), pick(each.name)));
    const schema = portablePath(dir, findUp(dir, [SCHEMA]) ?? join(dir, SCHEMA));
    const head = `# yaml-language-server: $schema=${schema.startsWith(".") ? "" : "./"}${schema}\nconfig:\n  providers: [env, dotenv, local]\n`;
    writeAtomically(file, [head, ...entries].join("\n"));

    for (const { name } of variables.filter((each) => !declarable.includes(each))) {
      remark(`${name} cannot be a variable's name; declare another, with this one under keys.`);
    }
    print(
      printable(
        `Wrote ${file}: ${count(entries.length, "variable")} from ${[...dotenvFiles, count(sources, "source file")].join(", ")}`,
      ),
    );
    if (entries.some((each) => /^ +(?:description|default):/m.test(each)))
      remark("It holds comments and fallbacks from your files, so read it before you commit it.");
    remark("Next: unifig check, then unifig generate or unifig run -- COMMAND");
    return 0;
  },
};
