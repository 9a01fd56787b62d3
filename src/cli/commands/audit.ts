import { allGiven, allLayers, allSettings, type Manifest, type Variable } from "../../manifest/manifest.js";
import { predicateName } from "../../manifest/names.js";
import { referencesIn } from "../../manifest/template.js";
import { problem } from "../../problems/problem.js";
import { count, place } from "../../problems/render.js";
import { nearest } from "../../problems/suggest.js";
import { append } from "../../records.js";
import { type Command, JSON_FLAG } from "../command.js";
import { openProject, readProject } from "../project.js";
import { AMBIENT, type EnvRead, envReads, type SourceFile, sourceFiles } from "../source/reads.js";
import { conclude } from "../terminal.js";

/** The variables that the manifest itself uses, in references and conditions. */
function usedWithin(manifest: Manifest): string[] {
  const options = allLayers(manifest).flatMap((layer) =>
    Object.values(layer.options ?? {}).flatMap(Object.values),
  );
  const conditions = manifest.variables
    .flatMap(allSettings)
    .flatMap(({ requiredIf }) => (typeof requiredIf === "object" ? requiredIf : []));
  return [
    ...[...manifest.variables.flatMap(allGiven), ...options].flatMap(({ data }) => referencesIn(data)),
    ...conditions.map(({ name }) => name),
  ];
}

/** Members and `get` arguments anywhere in the code; which object they belong to is not followed. */
function membersUsed(files: readonly SourceFile[]): Set<string> {
  const used = new Set<string>();
  for (const { code } of files) {
    for (const [, member, name, list] of code.matchAll(
      /\.([A-Za-z_$][\w$]*)(?:(?<=get|has)(?:<[^>]*>)?\(\s*["'`]([\w.-]+))?|\{([^{}]*)\}\s*=(?!=)/g,
    )) {
      for (const word of [member, name?.toUpperCase(), ...(list?.match(/[\w$]+/g) ?? [])])
        if (word) used.add(word);
    }
  }
  return used;
}

const envNames = (variable: Variable): string[] => [
  variable.name,
  ...allSettings(variable).flatMap(({ keys }) =>
    [keys?.env ?? [], keys?.dotenv ?? []].flat().flatMap(({ key }) => key ?? []),
  ),
];

/** `unifig audit` */
export const audit: Command = {
  usage: "audit [paths...]",
  summary: "compare the manifest with what the source code reads",
  example: "audit src",
  flags: [JSON_FLAG],

  async run(flags, paths) {
    const { manifest, dir } = readProject(await openProject(flags));
    const files = sourceFiles(paths.length > 0 ? paths : [dir]);
    const reads = new Map<string, EnvRead[]>();
    for (const read of files.flatMap(envReads)) append(reads, read.name, read);

    const declared = new Set(manifest.variables.flatMap(envNames));
    const problems = [...reads].flatMap(([name, [first, ...others]]) => {
      if (declared.has(name) || AMBIENT.test(name)) return [];
      const near = nearest(name, declared);
      const lines = [
        `${name} is read but not declared`,
        ...others.map(({ location }) => `also at ${place(location)}`),
      ];
      return problem("undeclared", lines, {
        variable: name,
        location: first?.location,
        hint: near && `Did you mean ${near}?`,
      });
    });

    const used = new Set([...membersUsed(files), ...usedWithin(manifest), ...reads.keys()]);
    const warnings = manifest.variables.flatMap((variable) => {
      const { name, path, at } = variable;
      const spellings = [
        ...envNames(variable),
        name.toUpperCase(),
        ...path,
        predicateName(path.at(-1) ?? ""),
      ];
      if (spellings.some((each) => used.has(each)) || AMBIENT.test(name)) return [];
      return problem("unused", `${name} is declared, but no code here reads it`, {
        variable: name,
        location: at,
      });
    });
    return conclude(
      { title: manifest.file, problems, warnings },
      flags,
      `${count(files.length, "source file")}, nothing undeclared`,
    );
  },
};
