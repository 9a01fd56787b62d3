import { own, type Provider } from "../src/provider.js";

/** The process environment. */
export function env(): Provider {
  return {
    traits: { options: {} },
    read: (requests, { processEnv }) =>
      requests.map(({ key }) => {
        const value = own(processEnv, key);
        return value === undefined ? undefined : { value };
      }),
  };
}
