// Keeps the frameworks' update checks, which have no common switch, from leaving this machine.
const realFetch = globalThis.fetch;
globalThis.fetch = (input, init) =>
  /^https?:\/\/(?!127\.0\.0\.1|localhost)/.test(input.url ?? input)
    ? Promise.reject(new Error("offline"))
    : realFetch(input, init);
