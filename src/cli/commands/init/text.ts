import { Document } from "yaml";
import { accessorName, predicateName, RESERVED } from "../../../manifest/names.js";
import { printable } from "../../../problems/problem.js";
import type { Guess } from "./guess.js";

/** One variable of the manifest, after the headings of the sections that begin with it. */
export interface Declared {
  readonly name: string;
  readonly headings: readonly string[];
  guess: Guess;
}

/** A function that returns `as` for each name whose accessor is taken. */
function accessorPicker(inherited: readonly string[]): (name: string) => string | undefined {
  const taken = new Set([...RESERVED, ...inherited, ...inherited.map(predicateName)]);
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

const yamlOf = (key: string, value: unknown): string =>
  new Document(new Map([[key, value]])).toString({ nullStr: "", lineWidth: 0 });

function entry({ name, headings, guess }: Declared, as: string | undefined): string {
  const { type, description, example } = guess;
  const isLiteral =
    /^(?:port|integer|number|boolean)$/.test(type ?? "") &&
    /^(?:true|false|-?[1-9][\d.]*|0)$/.test(example ?? "");
  const settings = {
    ...guess,
    description: description && printable(description),
    example: isLiteral ? JSON.parse(example ?? "") : example,
    as,
  };
  const bare = Object.values(settings).every((each) => each === undefined);
  return [
    ...headings.map((heading) => `# ${printable(heading)}\n`),
    yamlOf(name, bare ? null : settings),
  ].join("\n");
}

/** A manifest's text; `inherited` has the accessors of the manifest that it includes. */
export function manifestText(
  schema: string,
  config: object,
  variables: readonly Declared[],
  inherited: readonly string[],
): string {
  const pick = accessorPicker(inherited);
  const header = new Document({ config });
  for (const path of [
    ["config", "providers"],
    ["config", "options", "dotenv", "files"],
  ])
    Object.assign(header.getIn(path, true) ?? {}, { flow: true });
  const head = `# yaml-language-server: $schema=${schema}\n${header.toString({ lineWidth: 0, flowCollectionPadding: false })}`;
  return [head, ...variables.map((each) => entry(each, pick(each.name)))].join("\n");
}
