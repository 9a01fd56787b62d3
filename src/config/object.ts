import type { Variable } from "../manifest/manifest.js";
import { predicateOf } from "../manifest/names.js";
import { UnifigError } from "../problems/error.js";
import { problem } from "../problems/problem.js";
import { suggest } from "../problems/suggest.js";
import { append } from "../records.js";
import type { Entry } from "../resolve/entry.js";

/** What the object says about one variable. */
export interface Member {
  readonly variable: Variable;
  /** How its accessor is defined: a `value`, or a `get`. */
  readonly property: PropertyDescriptor;
  has(): boolean;
}

/** Finds by declared name, exactly or else in any letter case; throws `undeclared`. */
export function byName<T extends { readonly variable: Variable }>(all: readonly T[]): (name: string) => T {
  let index: Map<string, T> | undefined;
  return (name) => {
    index ??= new Map([
      ...all.map((each): [string, T] => [each.variable.name.toUpperCase(), each]),
      ...all.map((each): [string, T] => [each.variable.name, each]),
    ]);
    const found = index.get(name) ?? index.get(String(name).toUpperCase());
    if (found) return found;
    const hint = suggest(
      String(name),
      all.map(({ variable }) => variable.name),
    );
    throw new UnifigError([
      problem("undeclared", `${String(name)} is not declared in the manifest`, {
        variable: String(name),
        hint,
      }),
    ]);
  };
}

/** Nests values by their accessor paths; `finish` sees each level, innermost first. */
export function nest<T extends { readonly variable: Variable }>(
  all: readonly T[],
  define: (level: object, accessor: string, each: T) => void,
  finish: (level: object, members: readonly T[], depth: number) => object = (level) => level,
  depth = 0,
): object {
  const level = {};
  const namespaces = new Map<string, T[]>();
  all.forEach((each) => {
    const { path } = each.variable;
    const accessor = path[depth] ?? "";
    if (path.length === depth + 1) define(level, accessor, each);
    else {
      // Defined now to keep the manifest's order, and filled below.
      Object.defineProperty(level, accessor, { enumerable: true, configurable: true });
      append(namespaces, accessor, each);
    }
  });
  for (const [accessor, members] of namespaces) {
    Object.defineProperty(level, accessor, { value: nest(members, define, finish, depth + 1) });
  }
  return finish(level, all, depth);
}

/** The frozen object with accessors, predicates, `get` and `has`; `hooks` adds hidden members to each level. */
export function buildObject<T extends Member>(
  all: readonly T[],
  hooks: (members: readonly T[], depth: number) => PropertyDescriptorMap = () => ({}),
): object {
  const find = byName(all);
  const get = (name: string): unknown => {
    const { property } = find(name);
    return property.get ? property.get() : property.value;
  };
  const has = (name: string): boolean => find(name).has();
  return nest(
    all,
    (level, accessor, member) => {
      Object.defineProperty(level, accessor, member.property);
      Object.defineProperty(level, predicateOf(member.variable), { value: member.has });
    },
    (level, members, depth) => {
      if (depth === 0) Object.defineProperties(level, { get: { value: get }, has: { value: has } });
      return Object.freeze(Object.defineProperties(level, hooks(members, depth)));
    },
  );
}

/** An object like the config that reads each value when it is asked for, for functions in a manifest. */
export function liveView(variables: readonly Variable[], read: (name: string) => Entry | undefined): object {
  return buildObject(
    variables.map((variable) => ({
      variable,
      property: { get: () => read(variable.name)?.converted?.value },
      has: () => read(variable.name)?.state === "set",
    })),
  );
}
