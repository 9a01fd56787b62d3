import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Node } from "@babel/types";
import { propertiesOf } from "../../../records.js";
import { portablePath } from "../../../text/paths.js";
import { dataIn, packageOf } from "../../source/contents.js";
import type { Schema } from "../../source/libraries/schema.js";
import type { Sources } from "../../source/reads.js";
import { outwards, parentOf } from "../../source/script/modules.js";
import { lineOf } from "./text.js";

const relative = (from: string, to: string): string =>
  portablePath(dirname(resolve(from)), resolve(to)).replace(/^(?!\.\.\/)/, "./");

/** The code that receives a schema's values, such as `export const env = `. */
function holderOf(node: Node, code: string): string | undefined {
  const isStatement = (each: Node): boolean =>
    /(?:Statement|Declaration)$/.test(each.type) && !parentOf(each)?.type.startsWith("ExportNamed");
  const statement = [...outwards(node)].find(isStatement);
  const before = code.slice(statement?.start ?? 0, node.start ?? 0).replace(/\s+/g, " ");
  if (!/(?:safeParse|\.validate)\w*\(/.test(code.slice(node.start ?? 0, node.end ?? 0)))
    return /^(?:[\w .]+?)(?:: [^=]+)?(?: = |default )$|^return $/.test(before)
      ? before.replace(/: [^=]+ = $/, " = ")
      : undefined;
  // These calls return a wrapper around the values.
  const [, name] = /\b(?:data|value): (\w+)/.exec(before) ?? [];
  return name
    ? `const ${name} = `
    : /^[\w .]+(?: =|default) (?=(?:\{\s*\.\.\.)?\w+\.data\b)/m.exec(code)?.[0];
}

/** The lines that take the largest schema's place, so that the code which reads its values stays as it is. */
export function replacement(
  schemas: readonly Schema[],
  { files }: Sources,
  manifest: string,
  flags: string,
): string[] {
  const [schema, ...others] = schemas
    .filter(({ fields, at }) => fields.length > 0 && !at.file.includes("node_modules"))
    .sort((a, b) => b.fields.length - a.fields.length);
  if (!schema) return [];
  const { library, at, node, lost } = schema;
  const home = packageOf(resolve(at.file));
  const file = node
    ? at.file
    : portablePath(".", join(home, existsSync(join(home, "tsconfig.json")) ? "settings.ts" : "settings.js"));
  const code = files.find((each) => each.file === file)?.script?.code ?? "";
  const isTyped = /\.[cm]?tsx?$/.test(file);
  const isModule =
    isTyped ||
    /^(?:import|export)\b/m.test(code) ||
    propertiesOf(dataIn(join(home, "package.json"))).type === "module";
  const generated = portablePath(".", join(dirname(file), `unifig.gen.${isTyped ? "ts" : "mjs"}`));
  const load = isModule
    ? "loadSync()"
    : `require("unifig").loadFileSync(require.resolve(${JSON.stringify(relative(file, manifest))}))`;
  const isNest = library === "class-validator" || /^[\w.]*forRoot/.test(code.slice(node?.start ?? 0));
  const holder = (node && holderOf(node, code)) ?? (isModule ? "export default " : "module.exports = ");
  const lines = [
    isModule && `// after unifig generate --out ${generated}${flags}`,
    isNest && 'import { toObject } from "unifig";',
    isModule && `import { loadSync } from "./unifig.gen.${isTyped ? "js" : "mjs"}";`,
    isNest
      ? `export const validate = () => toObject(${load}); // for ConfigModule.forRoot`
      : `${holder}${load};`,
    lost.some((each) => each.at.line === at.line) &&
      "// Then apply to it what was not carried from this line.",
  ];
  return [
    node
      ? `To replace ${library}, put this in place of the schema at ${lineOf(at)}`
      : `To replace ${library}, write ${file} and import it in place of "config"`,
    ...lines.flatMap((line) => (line ? `  ${line}` : [])),
    ...others.map((other) => `Do the same at ${lineOf(other.at)}`),
  ];
}
