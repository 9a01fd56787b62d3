import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { ageSdk } from "#sdks";
import { opener, sealer } from "../../../providers/age/cipher.js";
import { type AgeFile, locate, readAgeFile, type Where, writeAgeFile } from "../../../providers/age/file.js";
import { identities, identityPath } from "../../../providers/age/identity.js";
import { failure, UnifigError } from "../../problems/error.js";
import { fault } from "../../problems/fault.js";
import { printable } from "../../problems/problem.js";
import { count } from "../../problems/render.js";
import { propertiesOf } from "../../records.js";
import { print, printError, wrongUsage } from "../../terminal.js";
import { withLock } from "../../text/replace.js";
import { storeProblem, warnIfCommitted, withWorkspace } from "../../write/workspace.js";
import type { Command } from "../command.js";

async function ownPublicKeys(): Promise<string[]> {
  const { identityToRecipient } = await ageSdk();
  return Promise.all(identities(process.env).map((key) => identityToRecipient(key)));
}

/** The user's public key, after making a key pair if there is none. */
async function ensureOwnKey(): Promise<string> {
  const [known] = await ownPublicKeys();
  if (known) return known;
  const { generateIdentity, identityToRecipient } = await ageSdk();
  const identity = await generateIdentity();
  const [path, recipient] = [identityPath(process.env), await identityToRecipient(identity)];
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(path, `# public key: ${recipient}\n${identity}\n`, {
      mode: 0o600,
      flag: "wx",
      flush: true,
    });
  } catch (error) {
    throw fault("file_unreadable", `cannot write your key file (${propertiesOf(error).code})`);
  }
  printError(printable(`Made your private key in ${path}. Back it up: nothing else opens your secrets.`));
  warnIfCommitted({ path, shown: path });
  return recipient;
}

/** Re-encrypts every value to these recipients, and writes the file only if all of them could be opened. */
async function reencrypt(file: AgeFile, recipients: readonly string[], env: string): Promise<void> {
  const seal = await sealer(recipients, env);
  const open = file.values.size > 0 ? await opener(file, env, process.env) : undefined;
  const values = await Promise.all(
    [...file.values.keys()].map(
      async (name) => [name, { sealed: await seal(name, String(await open?.(name))) }] as const,
    ),
  );
  writeAgeFile({ ...file, recipients, values: new Map(values) });
}

async function add(where: Where, given: string | undefined): Promise<void> {
  const recipient = given ?? (await ensureOwnKey());
  if (!given) print(`Your public key: ${recipient}`);
  const file = readAgeFile(where);
  // Adding a key that is there still re-encrypts, which repairs a value that a merge brought in without it.
  await reencrypt(file, [...new Set([...file.recipients, recipient])], where.env).catch((error) => {
    const hint = printable(
      `Ask someone who can open it to run: unifig keys add ${recipient} --env ${where.env}`,
    );
    throw propertiesOf(error).code === "provider_denied" ? Object.assign(error, { hint }) : error;
  });
  print(
    printable(
      `${file.recipients.includes(recipient) ? "Kept" : "Added"} ${recipient} in ${file.shown}, and re-encrypted ${count(file.values.size, "value")}`,
    ),
  );
}

async function remove(where: Where, recipient: string | undefined): Promise<void> {
  const file = readAgeFile(where);
  const left = file.recipients.filter((each) => each !== recipient);
  if (left.length === file.recipients.length)
    throw fault("provider_failed", `has no such recipient in ${file.shown}`, "unifig keys list shows them");
  if (left.length === 0)
    throw fault(
      "provider_failed",
      "cannot remove the last recipient, as nothing would open the file",
      "Add another first",
    );
  await reencrypt(file, left, where.env);
  print(
    printable(
      `Removed ${recipient} from ${file.shown}, and re-encrypted ${count(file.values.size, "value")}`,
    ),
  );
  if ((await ownPublicKeys().catch((): string[] => [])).includes(String(recipient)))
    printError("warning: that key is your own, so you can no longer open the file");
  printError("Git history still opens with that key. Rotate every secret that was in the file.");
}

async function list(where: Where): Promise<void> {
  const { recipients, shown } = readAgeFile(where);
  const own = await ownPublicKeys().catch((): string[] => []);
  for (const recipient of recipients) print(`${recipient}${own.includes(recipient) ? " (you)" : ""}`);
  if (recipients.length === 0)
    printError(printable(`${shown} has no recipient yet; unifig keys add adds you.`));
}

/** `unifig keys` */
export const keys: Command<{ provider?: string }> = {
  usage: "keys <add|remove|list> [public-key]",
  summary: "manage who can open an environment's age file",
  example: "keys add --env production",
  flags: [{ flags: "--provider <name>", description: "which age provider, if there are several" }],

  async run(flags, [action = "", recipient]) {
    if (!/^(?:add|remove|list)$/.test(action)) return wrongUsage("keys is followed by add, remove or list");
    // What was typed is not repeated, as it may be a private key.
    if (recipient === undefined ? action === "remove" : !/^age1[a-z\d]+$/.test(recipient))
      return wrongUsage("expected an age public key, which starts with age1");
    return withWorkspace(flags, flags.env, async (workspace) => {
      const { session, title } = workspace;
      const store = workspace.store(
        flags.provider ?? [...session.instances.values()].find(({ kind }) => kind === "age")?.name ?? "age",
      );
      if (store.instance.kind !== "age")
        throw failure("unknown_provider", `${store.instance.name} is not an age provider`);
      if (!session.instances.has(store.instance.name))
        printError(
          printable(
            `warning: ${store.instance.name} is in no chain of ${session.plan.env}; add it to providers`,
          ),
        );
      const where = { ...session, env: session.plan.env, options: store.configured.options };
      const { path, shown } = locate(where);
      await (action === "list"
        ? list(where)
        : withLock(path, shown, () => (action === "add" ? add : remove)(where, recipient))
      ).catch((error) => {
        throw new UnifigError([storeProblem(error, store)], title);
      });
      return 0;
    });
  },
};
