// One variable's chain of calls, such as `z.coerce.number().min(1).default(5)`. Zod, Valibot, Joi and class-validator
// differ mostly in their words, so one table serves them all.
import { own } from "../../../records.js";
import type { Evaluator } from "../script/evaluate.js";
import {
  dataOf,
  dotted,
  is,
  isList,
  isScalar,
  memberOf,
  outside,
  type Step,
  truthOf,
  UNKNOWN,
  type Value,
} from "../script/values.js";
import { booleanLike, type Convert, requireWhen, typeLike } from "./functions.js";
import { type Rules, type Settings, setChoices, setDefault, textOf } from "./schema.js";

interface Chain {
  readonly settings: Settings;
  readonly lost: string[];
  readonly code: Evaluator;
  /** In Zod 3, `optional` hides an earlier default. */
  readonly isZod3: boolean;
  /** What the calls so far make of a text. */
  convert: Convert;
  coerces?: boolean;
  /** Its checks that are functions, which only a boolean's few spellings can be tried against. */
  refinements: number;
  condition?: Value;
}

type Rule = (chain: Chain, ...args: Value[]) => unknown;

const set =
  (settings: Settings): Rule =>
  (chain) =>
    Object.assign(chain.settings, settings);
const escaped = (text: Value): string => String(text).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
const anyOf = (texts: Value): string => `(${[texts].flat().map(escaped).join("|")})`;
const isNumeric = ({ type }: Settings): boolean => /^(?:number|integer|port|bigint)$/.test(String(type));

function andThen(chain: Chain, next: Convert): void {
  const { convert } = chain;
  chain.convert = (text) => {
    const value = convert(text);
    return truthOf(value) === undefined ? UNKNOWN : next(value);
  };
}

function match(chain: Chain, source: string): void {
  const { pattern } = chain.settings;
  chain.settings.pattern = pattern ? `^(?=[^]*?(?:${pattern}))(?=[^]*?(?:${source}))` : source;
  andThen(chain, (text) => (new RegExp(source).test(String(text)) ? text : UNKNOWN));
}

const matching =
  (source: (given: Value) => string): Rule =>
  (chain, given) =>
    dataOf(given) === undefined ? chain.lost.push("a computed pattern") : match(chain, source(given));

/** A bound; `beyond` moves one that excludes its own value by a millionth, and a whole number's is rounded later. */
const bound =
  (side: "min" | "max", beyond = 0, fixed?: number): Rule =>
  ({ settings, lost }, given) => {
    const limit = fixed ?? given;
    if (typeof limit !== "number") return lost.push("a computed bound");
    settings[side] = Math[side === "min" ? "max" : "min"](
      limit + beyond / 1e6,
      settings[side] ?? limit + beyond / 1e6,
    );
  };

const choose: Rule = (chain, choices) => {
  setChoices(chain.settings, choices, chain.lost);
  const listed = chain.settings.choices;
  if (listed) andThen(chain, (text) => (listed.some((each) => each === text) ? text : UNKNOWN));
};

const transform: Rule = (chain, fn) => {
  const { settings, code, lost } = chain;
  const alone: Convert = (value) => code.call(fn, value);
  andThen(chain, alone);
  // A boolean's spellings are few enough to try through the whole chain. Other types keep the pattern.
  const whole = typeLike(chain.convert, fn);
  const like = whole?.type === "boolean" ? whole : typeLike(alone, fn);
  if (!like || (settings.type && like.type)) return lost.push("a transform");
  if (like.type === "boolean") [chain.refinements, settings.choices] = [0, undefined];
  if (like.type === "list" && settings.pattern) lost.push("the pattern of the whole list");
  if (like.type === "list") settings.pattern = undefined;
  if (like.type)
    Object.assign(settings, { min: like.type === "list" && settings.min ? 1 : undefined, max: undefined });
  Object.assign(settings, like);
  // It also sees the default, or that there is no value.
  const result =
    typeof settings.default === "string" ? alone(settings.default) : settings.optional && alone(undefined);
  if (dataOf(result) !== undefined) setDefault(settings, result, lost);
};

const optional: Rule = (chain, fallback) => {
  if (fallback !== undefined) return withDefault(chain, fallback);
  if (chain.isZod3 || chain.settings.default === undefined) setDefault(chain.settings, undefined, chain.lost);
};

const withDefault: Rule = ({ settings, lost, code, convert }, given) => {
  const value = is(given, "function") ? code.call(given) : given;
  const isInput = typeof value === "string" && /^(?:boolean|list|json)$/.test(String(settings.type));
  setDefault(settings, isInput ? convert(value) : value, lost);
};

const union: Rule = (chain, ...options) => {
  const read = options.map((option) => chainRules(option, chain.code, chain.isZod3));
  const all = read.map(({ settings }) => settings ?? {});
  const rest = all.filter(({ choices, max }) => choices?.join() !== "" && max !== 0);
  chain.lost.push(...read.flatMap(({ lost }) => lost));
  if (rest.every(({ choices }) => choices))
    choose(
      chain,
      all.flatMap(({ choices }) => choices ?? []),
    );
  else if (rest.length === 1) Object.assign(chain.settings, rest[0]);
  else if (
    rest.every(
      ({ type, choices, min, max, pattern }) =>
        typeof (type ?? "") === "string" && !(type && choices) && (min ?? max ?? pattern) === undefined,
    )
  ) {
    const [types, choices] = [
      rest.map(({ type, choices }) => (choices ? "enum" : String(type ?? "string"))),
      rest.flatMap((each) => each.choices ?? []),
    ];
    Object.assign(chain.settings, {
      type: [...new Set(types)],
      choices: choices.length > 0 ? choices : undefined,
    });
  } else chain.lost.push("a union");
  if (rest.length < all.length) chain.settings.allowEmpty = true;
  if (all.some((each) => each.optional) && chain.settings.default === undefined)
    chain.settings.optional = true;
};

const isBoolean: Rule = (chain) => {
  chain.convert = (text) => (/^(?:true|false)$/i.test(String(text)) ? /^t/i.test(String(text)) : UNKNOWN);
  Object.assign(
    chain.settings,
    chain.coerces ? { type: "boolean", allowEmpty: false } : booleanLike(chain.convert),
  );
  if (chain.coerces) chain.lost.push('z.coerce.boolean() reading any text as true, "false" included');
};

const stringbool: Rule = (chain, options) => {
  const has = (key: string, usual: string, text: Value): boolean => {
    const word = memberOf(options, "case") === "sensitive" ? String(text) : String(text).toLowerCase();
    return [memberOf(options, key) ?? usual.split(" ")].flat().includes(word);
  };
  chain.convert = (text) =>
    has("truthy", "true 1 yes on y", text) || (has("falsy", "false 0 no off n", text) ? false : UNKNOWN);
  Object.assign(chain.settings, booleanLike(chain.convert));
};

const url: Rule = (chain, options) => {
  const [protocols, protocol] = [
    memberOf(options, "protocols") ?? memberOf(options, "scheme"),
    memberOf(options, "protocol"),
  ];
  chain.settings.type = isList(protocols) && protocols.length === 0 ? "host" : "url";
  if (chain.settings.type === "url" && dataOf(protocols)) match(chain, `^${anyOf(protocols)}://`);
  if (is(protocol, "regexp")) match(chain, `^(?:${protocol.regexp.source.replace(/^\^|\$$/g, "")}):`);
  if (memberOf(options, "hostname")) chain.lost.push("the rule for its host name");
};

/** Each row is the names of a call, and what it does. */
const ROWS: readonly (readonly [string, Rule])[] = [
  ["string any unknown IsString nullable readonly brand label messages error Expose Type", () => {}],
  [
    "number IsNumber toNumber",
    (chain) => {
      if (!isNumeric(chain.settings)) chain.settings.type = "number";
      // Number("") is 0.
      if (chain.coerces) chain.settings.allowEmpty = false;
    },
  ],
  ["int integer safe safeInteger IsInt", set({ type: "integer" })],
  [
    "array",
    ({ settings, lost }, item) =>
      (settings.type === "list" && /\.(?:string|number)$/.test(dotted(item))) || lost.push("array()"),
  ],
  [
    "date",
    (chain) => (chain.coerces ? set({ type: ["datetime", "date"] })(chain) : chain.lost.push("date()")),
  ],
  ["bigint", set({ type: "bigint" })],
  ["port", set({ type: "port", min: 0 })],
  ["IsPort", (chain) => match(chain, "^\\d{1,5}$")],
  ["IsNumberString decimal", (chain) => match(chain, "^[+-]?(\\d*\\.)?\\d+$")],
  ["IsBooleanString", (chain) => choose(chain, ["true", "false", "1", "0"])],
  ["boolean bool IsBoolean", (chain) => chain.settings.type === "boolean" || isBoolean(chain)],
  ["stringbool", stringbool],
  ["url uri IsUrl", url],
  ["httpUrl", set({ type: "url", pattern: "^https?:" })],
  ["email IsEmail", set({ type: "email" })],
  ["uuid guid IsUUID", set({ type: "uuid" })],
  ["hostname IsFQDN", set({ type: "host" })],
  ["ip ipv4 ipv6 IsIP", set({ type: "host", pattern: "^[\\d.]+$|:" })],
  [
    "enum nativeEnum picklist literal IsIn IsEnum",
    (chain, given) => choose(chain, isScalar(given) ? [given] : given),
  ],
  ["valid", (chain, ...given) => choose(chain, given.flat())],
  ["IsNotIn", matching((given) => `^(?!${anyOf(given)}$)`)],
  ["min gte minLength minValue Min MinLength", bound("min")],
  ["max lte maxLength maxValue Max MaxLength", bound("max")],
  ["gt greater", bound("min", 1)],
  ["lt less", bound("max", -1)],
  ["positive IsPositive", bound("min", 1, 0)],
  ["negative", bound("max", -1, 0)],
  ["nonnegative", bound("min", 0, 0)],
  ["nonpositive", bound("max", 0, 0)],
  ["nonempty nonEmpty IsNotEmpty", (chain) => isNumeric(chain.settings) || bound("min", 0, 1)(chain)],
  [
    "length Length",
    (chain, min, max) => [bound("min")(chain, min), bound("max")(chain, typeof max === "number" ? max : min)],
  ],
  [
    "regex pattern Matches",
    (chain, given) => {
      if (!is(given, "regexp") || /\\[pPu]\{/.test(given.regexp.source) || given.regexp.flags.includes("v")) return chain.lost.push("a pattern");
      if (/[ims]/.test(given.regexp.flags)) chain.lost.push("the flags of its pattern");
      return match(chain, given.regexp.source);
    },
  ],
  ["startsWith", matching((given) => `^${escaped(given)}`)],
  ["endsWith", matching((given) => `${escaped(given)}$`)],
  ["includes", matching(escaped)],
  ["trim", set({ trim: true })],
  [
    "describe description meta",
    ({ settings }, given) =>
      Object.assign(settings, { description: textOf(memberOf(given, "description") ?? given) }),
  ],
  [
    "optional nullish exactOptional IsOptional",
    (chain, given) => optional(chain, is(given, "object") ? undefined : given),
  ],
  ["required nonoptional exist IsDefined", set({ optional: undefined })],
  ["default prefault _default", withDefault],
  [
    "catch fallback",
    (chain, given) => [
      withDefault(chain, given),
      chain.lost.push("falling back on the default for a wrong value"),
    ],
  ],
  [
    "allow",
    (chain, ...given) =>
      given.flat().every((each) => !each)
        ? set({ allowEmpty: given.flat().includes("") })(chain)
        : chain.lost.push("allow()"),
  ],
  ["transform", transform],
  [
    "refine check",
    (chain, fn) => {
      chain.refinements++;
      andThen(chain, (value) => (truthOf(chain.code.call(fn, value)) ? value : UNKNOWN));
    },
  ],
  ["ValidateIf", (chain, fn) => Object.assign(chain, { condition: fn })],
  ["union", (chain, options) => (isList(options) ? union(chain, ...options) : chain.lost.push("a union"))],
];
const RULES = Object.fromEntries(
  ROWS.flatMap(([names, rule]) => names.split(" ").map((name) => [name, rule])),
);

/** A schema's calls in the order in which they apply, also where they wrap each other, as in `optional(pipe(a, b))`. */
export function stepsOf(schema: Value): Step[] {
  if (!is(schema, "outside")) return [{ name: "a computed validator", args: [] }];
  let steps: Step[] = [];
  for (const step of schema.steps) {
    const [first, ...rest] = step.args ?? [];
    const wraps = dotted(first).split(".")[0] === schema.steps[0]?.name && !steps.some(({ args }) => args);
    if (step.name === "pipe") steps.push(...[first, ...rest].flatMap(stepsOf));
    else if (step.name === "or")
      steps = [...steps.slice(0, 1), { name: "union", args: [[outside(...steps), first]] }];
    else if (step.name === "preprocess")
      steps.push({ name: "transform", args: [first] }, ...stepsOf(rest[0]));
    else if (wraps && step.name !== "array") steps.push(...stepsOf(first), { name: step.name, args: rest });
    else steps.push(step);
  }
  return steps;
}

/** The rules of one variable's schema. */
export function chainRules(schema: Value, code: Evaluator, isZod3: boolean): Rules {
  const steps = stepsOf(schema);
  const library = is(schema, "outside") ? (schema.steps[0]?.name ?? "") : "";
  const isJoi = /joi$/i.test(library);
  if (!isJoi && !/^(?:zod|valibot|class-validator|z$|v$)/.test(library)) return { lost: ["its validator"] };
  // Joi's keys are optional unless they say otherwise, and it refuses a blank.
  const settings: Settings = isJoi ? { optional: true, allowEmpty: false } : {};
  const chain: Chain = { settings, lost: [], code, isZod3, convert: (text) => text, refinements: 0 };
  for (const { name, args } of steps) {
    chain.coerces ||= name === "coerce";
    if (args)
      (own(RULES, name) ?? (() => chain.lost.push(name.includes(" ") ? name : `${name}()`)))(chain, ...args);
  }
  if (chain.refinements > 0) chain.lost.push("a refinement");
  if (chain.condition) settings.allowEmpty = false;
  if (chain.condition && !settings.optional && settings.default === undefined)
    requireWhen(settings, chain.condition, code, chain.lost);
  if (settings.type === "integer")
    [settings.min, settings.max] = [
      settings.min && Math.ceil(settings.min),
      settings.max && Math.floor(settings.max),
    ];
  if (
    isNumeric(settings) &&
    ((settings.min ?? 0) > 0 || (settings.max ?? 0) < 0) &&
    chain.coerces &&
    !steps.some(({ name }) => name === "transform")
  )
    settings.allowEmpty = undefined;
  if (settings.min === 1 && settings.type && !isNumeric(settings) && settings.type !== "list")
    settings.min = undefined;
  return { settings, lost: chain.lost };
}
