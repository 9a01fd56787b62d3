import { fault } from "../../src/problems/fault.js";
import type { Provider } from "../../src/provider.js";
import { withLock } from "../../src/text/replace.js";
import { readEach } from "../shared/retry.js";
import { OWN_FILE, opener, sealer } from "./cipher.js";
import { fileName, locate, readAgeFile, writeAgeFile } from "./file.js";

/** A file for git in which each value is encrypted, with age, to the team's public keys. */
export function age(): Provider {
  return {
    remote: true,
    traits: {
      options: { file: { type: "path", description: "The encrypted file; unifig.ENV.age unless set." } },
      place: fileName,
      files: (options, env) => [fileName(options, env)],
      credentials: ["UNIFIG_AGE_KEY"],
      keys: { pattern: /^\w[\w./-]*$/, hint: "A name holds letters, digits and _./-" },
    },
    async read(requests, context) {
      const file = readAgeFile(context);
      if (!file.exists)
        context.warn({
          code: "file_not_found",
          message: `${file.shown} does not exist, so it supplies nothing`,
          hint: `Deploy it beside the manifest, or make it with ${context.commandLine("keys add")}`,
        });
      let opening: ReturnType<typeof opener> | undefined;
      return readEach(requests, async ({ key }) => {
        const line = file.values.get(key)?.line;
        if (!line) return undefined;
        opening ??= opener(file, context.env, context.processEnv);
        return { value: await (await opening)(key), location: { file: file.shown, line, column: 1 } };
      });
    },
    write({ key, value, previous }, context) {
      const { path, shown } = locate(context);
      return withLock(path, shown, async () => {
        const file = readAgeFile(context);
        if (file.recipients.length === 0)
          throw fault(
            "provider_failed",
            `has no recipient in ${shown}`,
            `Run ${context.commandLine("keys add")}`,
          );
        const current = async (): Promise<string | null> =>
          file.values.has(key) ? (await opener(file, context.env, context.processEnv))(key) : null;
        // A value that cannot be read may be replaced, unless it is another environment's.
        if (previous === undefined)
          await current().catch((error) => error.hint === OWN_FILE && Promise.reject(error));
        else if ((await current()) !== previous) return false;
        const seal = await sealer(file.recipients, context.env);
        return writeAgeFile({
          ...file,
          values: new Map(file.values).set(key, { sealed: await seal(key, value) }),
        });
      });
    },
  };
}
