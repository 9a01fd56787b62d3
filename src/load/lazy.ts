import { INSPECT } from "../secrets/mask.js";

const TRAPS = [
  "get",
  "set",
  "has",
  "ownKeys",
  "getOwnPropertyDescriptor",
  "defineProperty",
  "deleteProperty",
  "isExtensible",
  "preventExtensions",
  "setPrototypeOf",
] as const;

/** A stand-in that becomes the loaded config at the first touch; a load that fails is tried again. */
export function lazily<C>(load: () => C): C {
  // Node inspects a proxy's target without going through the traps, so the target needs a hook of its own.
  const target = Object.defineProperty({}, INSPECT, { value: () => fill(), configurable: true });
  const handler: Record<string, (...args: unknown[]) => unknown> = {};

  function fill(): C {
    const config = load();
    Object.freeze(Object.defineProperties(target, Object.getOwnPropertyDescriptors(config)));
    for (const trap of TRAPS) delete handler[trap];
    return config;
  }

  for (const trap of TRAPS) {
    handler[trap] = (...args) => {
      fill();
      return Reflect.apply(Reflect[trap], undefined, args);
    };
  }
  // Every trap first turns the target into a copy of the config.
  return new Proxy(target, handler) as C;
}
