// The keys of envalid, t3-env, Zod, Valibot and Joi schemas, which are read when the environment is handed to them.

const ENV_SCHEMA = /\b(?:cleanEnv|createEnv)\s*\(/g;
const OBJECT_SCHEMA = /\b(?:z|v|Joi|yup)\s*\.(?:strict|loose)?[oO]bject\s*\(/g;
const PARSES_ENV =
  /(?:[pP]arse(?:Async)?|validate(?:Sync)?)\(\s*(?:\w+,\s*)?(?:\{\s*\.\.\.)?(?:process|import\.meta|Bun)\.env\b(?![.[])|\bvalidationSchema\b/;
const TOKEN =
  /"(?:[^"\\\n]|\\.)*"(?!\s*:)|'(?:[^'\\\n]|\\.)*'(?!\s*:)|`[^`]*`|[()]|(?<=[{,]\s*["']?)[A-Z][A-Z\d_]*(?=["']?\s*:)/g;

/** The upper-case keys in the arguments that open at `start`, less those inside a key's own validator. */
function* keysFrom(code: string, start: number): Generator<[number, string]> {
  let depth = 1;
  const token = new RegExp(TOKEN);
  token.lastIndex = start;
  for (let match = token.exec(code); match && depth > 0; match = token.exec(code)) {
    if (match[0] === "(") depth++;
    else if (match[0] === ")") depth--;
    else if (depth === 1 && /^\w/.test(match[0])) yield [match.index, match[0]];
  }
}

/** The offset and name of each key of the environment's schemas in a JavaScript file. */
export function schemaKeys(code: string): [number, string][] {
  const openings = [
    ...code.matchAll(ENV_SCHEMA),
    ...(PARSES_ENV.test(code) ? code.matchAll(OBJECT_SCHEMA) : []),
  ];
  return openings.flatMap(({ 0: opening, index }) => [...keysFrom(code, index + opening.length)]);
}

/** Whether the text before a use of the whole environment hands it to a schema. */
export const handsToSchema = (before: string): boolean =>
  /(?:cleanEnv|[pP]arse(?:Async)?|validate(?:Sync)?)\(\s*(?:\w+,\s*)?$|[rR]untimeEnv\w*:\s*$/.test(before);
