import { UnifigError } from "../../problems/error.js";
import { awsPolicy } from "../policy/aws.js";
import { gcpBindings } from "../policy/gcp.js";
import { askable } from "../policy/keys.js";
import { vaultPolicy } from "../policy/vault.js";
import { attempt, type Flags, openProject } from "../project.js";
import { printJson, remark, wrongUsage } from "../terminal.js";

interface PolicyFlags extends Flags {
  readonly cloud?: "aws" | "gcp" | "vault";
  readonly byPrefix?: boolean;
  readonly member?: string;
  readonly kv?: string;
}

/** `unifig policy` */
export async function run(flags: PolicyFlags): Promise<number> {
  if (flags.member !== undefined && !/^\w+:\S+$/.test(flags.member))
    return wrongUsage("--member must have its kind, as in serviceAccount:EMAIL");
  // The local providers are read only for the variables that options name; what else they lack is no matter.
  const outcome = await attempt(
    await openProject(flags),
    flags.env,
    ({ provider }) => provider.remote === true,
  );
  if (!outcome.session) throw new UnifigError(outcome.problems, outcome.title);
  const asked = askable(outcome, outcome.session);
  const wants = (cloud: string): boolean => (flags.cloud ?? cloud) === cloud;
  const aws = wants("aws") ? awsPolicy(asked, flags) : undefined;
  const gcp = wants("gcp") ? gcpBindings(asked, flags) : undefined;
  const vault = wants("vault") ? vaultPolicy(asked, flags) : undefined;
  // Scripts hand the output for one cloud straight to its tools, so Vault's never wraps it.
  if (vault && !aws !== !gcp) remark("This environment also reads Vault; --cloud vault prints that policy.");
  if (!aws && !gcp && !vault)
    remark(`This environment asks ${flags.cloud ?? "aws, ssm, gcp and vault"} for nothing.`);
  printJson(aws && gcp ? { aws, gcp, vault } : (aws ?? gcp ?? vault ?? {}));
  return 0;
}
