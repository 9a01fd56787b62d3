import { nearest } from "../../src/problems/suggest.js";
import { append } from "../../src/records.js";

/** A dotted path without what its spellings differ in. */
export const fold = (path: string): string => path.toLowerCase().replace(/[_-]/g, "");

/** The paths of the sections around a path, outermost first. */
export const sectionsOf = (path: string): string[] =>
  [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index));

/** The paths that a manifest declares. */
export interface Paths {
  /** What every spelling of one variable's path comes to. */
  idOf(path: string): string;
  /** Each variable's path as it is declared, by its id. */
  readonly variables: ReadonlyMap<string, string>;
  /** Each section's path as it is declared, by its folded path. */
  readonly sections: ReadonlyMap<string, string>;
}

/** Indexes the keys that a manifest's variables have. */
export function pathsOf(keys: ReadonlySet<string>): Paths {
  const spellings = new Map<string, string[]>();
  for (const key of keys) append(spellings, fold(key), key);
  const words = (path: string): string => path.replace(/(?<=[a-z\d])(?=[A-Z])|-/g, "_").toLowerCase();
  function idOf(path: string): string {
    const [first = "", ...others] = spellings.get(fold(path)) ?? [];
    // A manifest that declares both `username` and `user_name` means two keys.
    return others.some((other) => words(other) !== words(first))
      ? `${fold(path)} ${words(path)}`
      : fold(path);
  }
  return {
    idOf,
    variables: new Map([...keys].map((key) => [idOf(key), key])),
    sections: new Map([...keys].flatMap(sectionsOf).map((path) => [fold(path), path])),
  };
}

/** The declared path that an undeclared one most likely means: a typo in its section, or a key at another depth. */
export function nearestPath(path: string, { variables, sections }: Paths): string | undefined {
  const nameOf = (each: string): string => fold(each.slice(each.lastIndexOf(".") + 1));
  const sectionOf = (each: string): string => fold(each.slice(0, each.lastIndexOf(".") + 1));
  const flat = (each: string): string => fold(each).replaceAll(".", "");
  const all = [...variables.values(), ...sections.values()];
  const siblings = all.filter((each) => sectionOf(each) === sectionOf(path));
  const near = nearest(nameOf(path), siblings.map(nameOf));
  return (
    all.find((each) => flat(each) === flat(path)) ??
    siblings.find((each) => nameOf(each) === near) ??
    all.find((each) => nameOf(each) === nameOf(path))
  );
}
