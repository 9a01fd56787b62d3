import { fault, LIMITS, own, type ProviderContext } from "../../src/provider.js";
import type { DotenvFile } from "./dotenv-lines.js";

interface Expanded {
  readonly value: string;
  readonly embeds: readonly string[];
}

// An escaped dollar, `${NAME}` with an optional fallback, `$NAME`, or a `${` that is none of these.
const REFERENCE = /\\\$|\$\{([\w.]+)(?::?-((?:[^${}]|\$(?!\{)|\$\{\w+\})*))?\}|\$([A-Za-z_]\w*)|\$\{/g;

/** Expands references as a shell would, except that an unset name is an error rather than empty text. */
export function expander(
  files: readonly DotenvFile[],
  processEnv: ProviderContext["processEnv"],
): (key: string, file: DotenvFile) => Expanded | { error: Error } {
  const done = new Map<string, Expanded>();
  let total = 0;

  function expand(key: string, file: DotenvFile, trail: readonly string[]): Expanded {
    const text = own(file.values, key) ?? "";
    const { quote, location } = file.assignments.get(key) ?? {};
    const id = `${key} ${file.file}`;
    const known = quote === "'" || !text.includes("$") ? { value: text, embeds: [] } : done.get(id);
    if (known) return known;
    const tooLarge = (what: string) =>
      fault("limit_exceeded", `the references in ${key} pass the limit of ${what}`, undefined, location);
    if (trail.length > LIMITS.nesting) throw tooLarge(`${LIMITS.nesting} levels`);
    if (trail.includes(key)) {
      // Told from the same key whichever was asked for, so that it is one problem.
      const ring = trail.slice(trail.indexOf(key));
      const start = ring.indexOf(ring.toSorted()[0] ?? key);
      const names = [...ring.slice(start), ...ring.slice(0, start + 1)];
      const at = files.flatMap((each) => each.assignments.get(names[0] ?? key) ?? [])[0]?.location;
      throw fault(
        "invalid_reference",
        `references go round in a cycle: ${names.join(" -> ")}`,
        undefined,
        at,
      );
    }

    const embeds = new Set<string>();
    let size = 0;
    function textOf(name: string): string | undefined {
      const holder = files.find((each) => own(each.values, name));
      const outer = own(processEnv, name);
      const inner = !outer && holder ? expand(name, holder, [...trail, key]) : undefined;
      for (const each of [name, ...(inner?.embeds ?? [])]) embeds.add(each);
      const blank = files.some((each) => own(each.values, name) === "") ? "" : undefined;
      return inner?.value ?? outer ?? blank;
    }
    const fill = (template: string): string =>
      template.replace(REFERENCE, (piece, braced?: string, fallback?: string, bare?: string) => {
        if (piece === "\\$") return "$";
        const name = braced ?? bare;
        const found = name && textOf(name);
        const value = !found && fallback !== undefined ? fill(fallback) : found;
        // The name is not repeated: it may be the tail of a password.
        const hint = "To keep a $ as text, put the value in single quotes or write \\$";
        if (value === undefined)
          throw fault("invalid_reference", `${key} has a $ that names nothing that is set`, hint, location);
        size += value.length;
        total += value.length;
        if (size > LIMITS.reference || total > LIMITS.references)
          throw tooLarge(`${LIMITS.reference / 2 ** 20} MiB`);
        return value;
      });
    const result = { value: fill(text), embeds: [...embeds] };
    done.set(id, result);
    return result;
  }

  return (key, file) => {
    try {
      return expand(key, file, []);
    } catch (error) {
      // expand throws nothing but faults.
      return { error: error as Error };
    }
  };
}
