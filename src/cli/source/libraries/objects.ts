// Schemas that are objects of chains: Zod's, Valibot's, Joi's, t3-env's, and class-validator's classes.
import type { Node } from "@babel/types";
import { own } from "../../../records.js";
import { majorOf } from "../contents.js";
import type { Evaluator } from "../script/evaluate.js";
import { pathOf } from "../script/modules.js";
import {
  dotted,
  is,
  isEnvironment,
  isList,
  locationOf,
  type Members,
  memberOf,
  outside,
  type Placed,
  UNKNOWN,
  type Value,
  variableIn,
} from "../script/values.js";
import { chainRules, stepsOf } from "./chain.js";
import {
  type Field,
  fieldsIn,
  type Importer,
  type Loss,
  placeOf,
  type Schema,
  setDefault,
} from "./schema.js";

const HARMLESS =
  /^(?:strict|strip|loose|passthrough|catchall|unknown|describe|meta|readonly|brand|default|prefault|optional|prefs|options|innerType|shape|entries)$/;
const LIBRARIES: Readonly<Record<string, string>> = {
  z: "Zod",
  zod: "Zod",
  v: "Valibot",
  valibot: "Valibot",
  joi: "Joi",
  Joi: "Joi",
  "@hapi": "Joi",
};

/** The keys of an object schema, after `extend`, `pick` and the like, and the calls that do more than that. */
function shapeOf(schema: Value, node: Node): { shape: Members; lost: string[] } | undefined {
  const members = new Map<string, Placed>();
  const [gaps, lost]: [Placed[], string[]] = [[], []];
  const steps = stepsOf(schema).filter(({ args }) => args);
  if (!/^(?:(?:strict|loose)?object|discriminatedUnion|intersection)$/i.test(steps[0]?.name ?? ""))
    return undefined;
  for (const { name, args = [] } of steps) {
    const isNamed = (key: string): boolean => args.length === 0 || Boolean(memberOf(args[0], key));
    if (
      /^(?:\w*object|\w*extend|merge|and|intersection|keys|append|concat|discriminatedUnion)$/i.test(name)
    ) {
      for (const part of args.flat().filter((each) => typeof each !== "string")) {
        const inner = is(part, "object") ? part : shapeOf(part, node)?.shape;
        // Which rules hold depends on the option that is chosen.
        for (const [key, member] of inner?.members ?? [])
          members.set(key, name === "discriminatedUnion" ? { ...member, value: UNKNOWN } : member);
        gaps.push(...(inner?.gaps ?? [{ value: UNKNOWN, node }]));
        lost.push(...(shapeOf(part, node)?.lost ?? []));
        if (/object$/i.test(name)) break;
      }
    } else if (name === "pick" || name === "omit") {
      for (const key of members.keys()) if (isNamed(key) === (name === "omit")) members.delete(key);
    } else if (name === "partial" || name === "required") {
      const step = { name: name === "partial" ? "optional" : name, args: [] };
      for (const [key, { value, node: at }] of members)
        if (isNamed(key) && is(value, "outside") && /^z/.test(dotted(value)))
          members.set(key, { value: outside(...value.steps, step), node: at });
    } else if (!HARMLESS.test(name)) lost.push(`${name}() on the whole object`);
  }
  return { shape: { kind: "object", members, gaps }, lost };
}

/** Gives `object.shape` and `enum.options` their values, so that they can be spread and picked from. */
export function withShapes(value: Value, node: Node): Value {
  const [listed, last] = is(value, "outside") ? value.steps.slice(-2) : [];
  if (last?.name === "options" && listed?.name === "enum") return listed.args?.[0];
  return (/\.(?:shape|entries)$/.test(dotted(value)) && shapeOf(value, node)?.shape) || value;
}

/** The fields of a shape whose values come from `input`: the environment, or an object that is built from it. */
function fieldsOf(
  shape: Value,
  input: Value,
  node: Node,
  code: Evaluator,
  outer: readonly string[] = [],
): Pick<Schema, "fields"> & { lost: Loss[] } {
  const major = majorOf("zod", pathOf(node));
  return fieldsIn(shape, node, (key, { value, node: at }, lost) => {
    const [path, given, inner] = [[...outer, key], memberOf(input, key), shapeOf(value, at)];
    if (inner && is(given, "object")) {
      const nested = fieldsOf(inner.shape, given, at, code, path);
      lost.push(...nested.lost, ...inner.lost.map((what) => ({ what, at: locationOf(at) })));
      return [...nested.fields];
    }
    const version = /^zod\/v(\d)/.exec(dotted(value))?.[1] ?? major;
    const rules = chainRules(value, code, Number(version) === 3);
    const source = variableIn(given);
    if (rules.settings && source?.fallback !== undefined)
      setDefault(rules.settings, source.fallback, rules.lost);
    if (given !== undefined && !source && key !== "NODE_ENV")
      rules.lost.push("the way its value is computed");
    return { path, env: source?.name ?? path.join("_"), ...placeOf(at), ...rules };
  });
}

function readsEnvironment(input: Value): boolean {
  if (!is(input, "object") || isEnvironment(input)) return isEnvironment(input);
  const read = [...input.members.values()].filter(
    ({ value }) => variableIn(value) || readsEnvironment(value),
  );
  return read.length > 0 && read.length * 2 >= input.members.size;
}

/** `schema.parse(process.env)`, `v.parse(schema, process.env)`, or NestJS's `validationSchema`. */
export const parsed: Importer = ({ value, node }, code) => {
  const { name = "", args = [] } = value.steps.at(-1) ?? {};
  const forNest = name === "forRoot" && memberOf(args[0], "validationSchema");
  if (name === "forRoot")
    code.call(memberOf(args[0], "validate"), outside({ name: "process" }, { name: "env" }));
  const input = args.find(readsEnvironment);
  if (!forNest && !(input && /^(?:(?:safeP|p)arse(?:Async)?|validate(?:Sync|Async)?)$/.test(name)))
    return undefined;
  const schema = forNest || (args[0] === input ? outside(...value.steps.slice(0, -1)) : args[0]);
  const library = own(LIBRARIES, dotted(schema).split(/[./]/)[0] ?? "");
  const { shape, lost = [] } = shapeOf(schema, node) ?? {};
  if (!shape && !library) return undefined;
  const read = fieldsOf(shape, input, node, code);
  return {
    library: library ?? dotted(schema).split(".")[0] ?? "",
    fields: read.fields,
    lost: [...read.lost, ...lost.map((what) => ({ what, at: locationOf(node) }))],
  };
};

/** `createEnv({ server, client, shared })` */
export const t3: Importer = ({ value, node }, code) => {
  const { name, args: [options] = [] } = value.steps.at(-1) ?? {};
  if (name !== "createEnv" || !/^(?:@t3-oss\/|createEnv|\.\/index\.js)/.test(dotted(value))) return undefined;
  const input =
    memberOf(options, "runtimeEnvStrict") ??
    memberOf(options, "runtimeEnv") ??
    memberOf(options, "experimental__runtimeEnv");
  const skipsBlanks = memberOf(options, "emptyStringAsUndefined") === true;
  const parts = ["server", "shared", "client"].map((side) => {
    const shape = is(options, "object") ? memberOf(options, side) : side === "server" && UNKNOWN;
    const { fields, lost } = shape ? fieldsOf(shape, input, node, code) : { fields: [], lost: [] };
    const own = { ...(side !== "server" && { public: true }), ...(skipsBlanks && { allowEmpty: false }) };
    return {
      lost,
      fields: fields.map(
        (field): Field => ({ ...field, settings: field.settings && { ...field.settings, ...own } }),
      ),
    };
  });
  // What it extends is a call of createEnv too, and is read as one if it could be followed.
  const bases = memberOf(options, "extends") ?? [];
  const unread = (isList(bases) ? bases : [bases]).filter((base) => !dotted(base).endsWith("createEnv"));
  const lost = [
    ...unread.map((base) => `what it extends${dotted(base) && `, ${dotted(base)}, which is not installed`}`),
    ...(memberOf(options, "createFinalSchema") ? ["createFinalSchema"] : []),
  ].map((what) => ({ what, at: locationOf(node) }));
  return {
    library: "t3-env",
    fields: parts.flatMap(({ fields }) => fields),
    lost: [...parts.flatMap((part) => part.lost), ...lost],
  };
};

/** `plainToInstance(Variables, environment)`, whose class has class-validator's decorators. */
export const decorated: Importer = ({ value, node }, code) => {
  const { name = "", args: [shape, input] = [] } = value.steps.at(-1) ?? {};
  if (!/^plainTo(?:Instance|Class)$/.test(name) || !isEnvironment(input)) return undefined;
  return { library: "class-validator", ...fieldsOf(shape, undefined, node, code) };
};
