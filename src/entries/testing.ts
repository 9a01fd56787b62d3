import { deepStrictEqual, ok } from "node:assert";
import type { Config } from "../config/expose.js";
import { bind } from "../load/bind.js";
import type { CheckResult } from "../load/options.js";
import type { Provider } from "../provider.js";
import { string } from "../types/words.js";

type Made = Provider | Promise<Provider>;

/** How the contract suite gets the provider under test. */
export interface ContractSubject {
  /** A provider over a store that holds exactly these keys. */
  create(values: Readonly<Record<string, string>>): Made;
  /** A provider whose store fails or denies access; leave it out if yours cannot fail. */
  broken?(): Made;
  /** The provider's options, as a manifest would give them. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** One check of the contract; `run` rejects when the provider breaks it. */
export interface ContractCase {
  readonly name: string;
  run(): Promise<void>;
}

/** What a store holds, the keys that are asked for, and what each must give. */
type Scenario = readonly [
  name: string,
  stored: Record<string, string>,
  expected?: Record<string, string | undefined>,
];

const many = Array.from({ length: 45 }, (_, index) => [`KEY${(index * 17) % 45}`, `value ${index}`]);

const SCENARIOS: readonly Scenario[] = [
  ["gives each key its own value, whatever the order", { ZULU: "last", ALPHA: "first", MIKE: "middle" }],
  [
    "answers undefined for a key that is not there",
    { ONE: "1" },
    { BEFORE: undefined, ONE: "1", AFTER: undefined },
  ],
  ["answers for a single key that is not there", {}, { ONLY: undefined }],
  ["keeps 0 and false", { ZERO: "0", FALSE: "false", DIGITS: "9007199254740993" }],
  ["lets a blank value count as none", { BLANK: " ", FULL: "x" }, { BLANK: undefined, FULL: "x" }],
  [
    "keeps text exactly",
    { SPACED: "  both ends  ", LINES: "one\ntwo", SIGNS: 'a$b #c "d" \\e', WIDE: "Zoë €5 日本 🔑" },
  ],
  [
    "finds nothing under the names that every object has",
    {},
    { constructor: undefined, toString: undefined } as never,
  ],
  ["reads more keys than fit in one call", Object.fromEntries(many)],
];

function check(
  provider: Provider,
  names: readonly string[],
  options: ContractSubject["options"] = {},
): Promise<CheckResult> {
  const manifest = {
    format: 1,
    file: "contract",
    providers: { names: ["subject"] },
    options: { subject: Object.fromEntries(Object.entries(options).map(([name, data]) => [name, { data }])) },
    variables: names.map((name, index) => ({ name, path: [`v${index}`], type: "string", optional: true })),
  };
  return bind<Config>({ dir: ".", providers: {}, types: { string }, manifest }).check("test", {
    providers: { subject: provider },
  });
}

/** The checks that every provider must pass, for any test runner: `for (const c of …) test(c.name, c.run)`. */
export function providerContract(subject: ContractSubject): ContractCase[] {
  const cases = SCENARIOS.map(
    ([name, stored, expected = stored]): ContractCase => ({
      name,
      async run() {
        const provider = await subject.create(stored);
        const names = Object.keys(expected);
        // Twice, as a watcher reads through one provider again and again.
        for (const _ of ["first", "again"]) {
          const { config, problems } = await check(provider, names, subject.options);
          deepStrictEqual(problems, []);
          deepStrictEqual(Object.fromEntries(names.map((each) => [each, config?.get(each)])), expected);
        }
      },
    }),
  );
  const { broken } = subject;
  if (!broken) return cases;
  const run = async (): Promise<void> => {
    const { problems } = await check(await broken(), ["FIRST", "SECOND"], subject.options);
    ok(problems.length > 0, "A store that fails must not be read as one that lacks the keys");
  };
  return [...cases, { name: "reports a failure rather than an absent key", run }];
}
