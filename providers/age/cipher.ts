// Each value is an age file of its own. Its first line names its place, so that it cannot be moved to another.
import type { Decrypter } from "age-encryption";
import { ageSdk } from "#sdks";
import { fault } from "../../src/problems/fault.js";
import type { ProviderContext } from "../../src/provider.js";
import { propertiesOf } from "../../src/records.js";
import type { AgeFile } from "./file.js";
import { identities } from "./identity.js";

/** The hint for a value of another environment, which a write must not replace. */
export const OWN_FILE = "Each environment needs a file of its own; unifig copy --from-env fills one";

const labelOf = (env: string, name: string): string => `unifig ${JSON.stringify([env, name])}\n`;

/** Makes a function that encrypts a value to these public keys; it rejects if one of them is not valid. */
export async function sealer(
  recipients: readonly string[],
  env: string,
): Promise<(name: string, value: string) => Promise<string>> {
  const encrypter = new (await ageSdk()).Encrypter();
  try {
    for (const recipient of recipients.toSorted()) encrypter.addRecipient(recipient);
  } catch {
    throw fault(
      "provider_failed",
      "cannot encrypt to a public key that is not valid",
      "A public key starts with age1; unifig keys add prints yours",
    );
  }
  return async (name, value) =>
    Buffer.from(await encrypter.encrypt(labelOf(env, name) + value)).toString("base64");
}

/**
 * A decrypter that tries the entry at `index` of a value's header first. age tries them in turn, at one key exchange
 * each, so the last of ten recipients would wait twice as long as the first.
 */
function startingAt(index: number, decrypter: Decrypter, fresh: Decrypter): Decrypter {
  const { unwrapFileKey } = propertiesOf(decrypter);
  if (index <= 0 || typeof unwrapFileKey !== "function") return decrypter;
  fresh.addIdentity({
    unwrapFileKey: (stanzas: unknown[]) =>
      unwrapFileKey.call(decrypter, [...stanzas.slice(index), ...stanzas.slice(0, index)]),
  });
  return fresh;
}

/** Makes a function that decrypts one name of a file with the keys at hand; it rejects with a Fault. */
export async function opener(
  file: AgeFile,
  env: string,
  processEnv: ProviderContext["processEnv"],
): Promise<(name: string) => Promise<string>> {
  const sdk = await ageSdk();
  let [decrypter, index] = [new sdk.Decrypter(), -1];
  const keys = identities(processEnv);
  try {
    for (const key of keys) decrypter.addIdentity(key);
    const own = await Promise.all(keys.map((key) => sdk.identityToRecipient(key)));
    index = file.recipients.toSorted().findIndex((recipient) => own.includes(recipient));
    decrypter = startingAt(index, decrypter, new sdk.Decrypter());
  } catch {
    throw fault(
      "provider_denied",
      "has a private key that is not valid",
      "Check that UNIFIG_AGE_KEY, or your key file, holds the whole key",
    );
  }
  const denied = fault(
    "provider_denied",
    `has no key that opens ${file.shown}`,
    index >= 0
      ? "Your key was added after this value was set, as a merge can leave it. Have another recipient run unifig keys add"
      : keys.length === 0 && processEnv.UNIFIG_AGE_KEY_FILE
        ? "The file that UNIFIG_AGE_KEY_FILE names is missing or empty"
        : "Run unifig keys add, and have a recipient add the public key that it prints; in CI, set UNIFIG_AGE_KEY",
  );
  return async (name) => {
    const { sealed = "", line = 1 } = file.values.get(name) ?? {};
    const broken = (cause: string, hint = "Restore that line from git, or set it again") =>
      fault("provider_failed", `${name} in ${file.shown} ${cause}`, hint, {
        file: file.shown,
        line,
        column: 1,
      });
    if (keys.length === 0) throw denied;
    const text = await decrypter
      .decrypt(Buffer.from(sealed, "base64"), "text")
      .catch((error) =>
        Promise.reject(
          /no identity matched/.test(String(propertiesOf(error).message)) ? denied : broken("is damaged"),
        ),
      );
    const label = labelOf(env, name);
    if (!text.startsWith(label.slice(0, label.indexOf(",") + 1)))
      throw broken("was encrypted for another environment", OWN_FILE);
    if (!text.startsWith(label)) throw broken("was encrypted for another name");
    return text.slice(label.length);
  };
}
