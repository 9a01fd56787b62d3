/**
 * The path or `file:` URL of the module that called `callee`. One generated source is compiled to ESM or to CommonJS, so it can use neither
 * `import.meta` nor `__dirname`; bundlers would also replace those with a path on the build machine.
 */
export function callerName(callee: (...args: never[]) => unknown): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder: { stack?: unknown } = {};
  // Reflect.set does not throw under --frozen-intrinsics, where the stack stays text.
  Reflect.set(Error, "prepareStackTrace", (_: unknown, frames: NodeJS.CallSite[]) => [
    frames[0]?.getFileName(),
  ]);
  Reflect.set(Error, "stackTraceLimit", 1);
  Error.captureStackTrace(holder, callee);
  const { stack } = holder;
  Reflect.set(Error, "prepareStackTrace", prepareStackTrace);
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  if (Array.isArray(stack) && (stack[0]?.startsWith("file://") || stack[0]?.startsWith("/"))) return stack[0];
  return /(file:\/\/.*|(?:[A-Za-z]:\\|(?<=[( ])\/).*):\d+:\d+\)?$/.exec(
    Array.isArray(stack) ? `(${stack[0]}:0:0)` : String(stack),
  )?.[1];
}
