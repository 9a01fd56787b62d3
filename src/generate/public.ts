import type { Manifest } from "../manifest/manifest.js";
import { PREAMBLE, type Texts, TYPE_IMPORT, textOf } from "./code.js";
import { configType } from "./types.js";

const DESCRIPTION =
  "/** The public variables. A plug-in supplies their values when the application is built. */";
const MESSAGE =
  'unifig.public has no values: add withUnifig from "unifig/next", or the plug-in from "unifig/vite"';

/** The module of the public variables: their types, and no value or name of any other. */
export function publicTexts(manifest: Manifest): Texts {
  const variables = manifest.variables
    .filter((variable) => variable.public)
    .map((variable) => ({ ...variable, example: undefined }));
  const types = [[...PREAMBLE, TYPE_IMPORT], configType({ ...manifest, variables })];
  const fail = (returns: string): string[] => [
    `function withoutPlugin()${returns} {`,
    `  throw new Error('${MESSAGE}');`,
    "}",
  ];
  return {
    ts: textOf(...types, fail(": never"), [DESCRIPTION, "export const config: Config = withoutPlugin();"]),
    js: textOf(PREAMBLE, fail(""), [DESCRIPTION, "export const config = withoutPlugin();"]),
    declarations: textOf(...types, [DESCRIPTION, "export declare const config: Config;"]),
  };
}
