/** The Node modules that the library uses. */
export interface Modules {
  fs: typeof import("node:fs");
  os: typeof import("node:os");
  path: typeof import("node:path");
  url: typeof import("node:url");
  http: typeof import("node:http");
  https: typeof import("node:https");
  child_process: typeof import("node:child_process");
}

/** Whether this is a Worker or an edge runtime, whose stand-ins for Node's modules lack too much. */
export const isWorker = (): boolean =>
  typeof process === "undefined" || "WebSocketPair" in globalThis || "EdgeRuntime" in globalThis;

/** A Node module, or `undefined` in a Worker; it is named in a way that no bundler follows. */
export async function optionalBuiltIn<Name extends keyof Modules>(
  name: Name,
): Promise<Modules[Name] | undefined> {
  if (isWorker()) return undefined;
  const id = `node:${name}`;
  try {
    // getBuiltinModule came with Node 20.16, and its type cannot follow a computed name.
    return (
      (process.getBuiltinModule?.(id) as Modules[Name]) ??
      (await import(/* webpackIgnore: true */ /* @vite-ignore */ id))
    );
  } catch {
    return undefined;
  }
}
