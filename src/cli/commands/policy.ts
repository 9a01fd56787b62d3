import { secretName } from "../../../providers/support/gcp.js";
import type { Outcome } from "../../load/pipeline.js";
import { templatesIn } from "../../manifest/template.js";
import { UnifigError } from "../../problems/error.js";
import { isBlank } from "../../resolve/answers.js";
import { keysOf, passesOver } from "../../resolve/keys.js";
import type { Session } from "../../resolve/session.js";
import { attempt, type Flags, failure, openProject } from "../project.js";
import { setupAfter } from "../survey.js";
import { printJson, remark } from "../terminal.js";

/** A key that a provider can be asked for. */
interface Asked {
  readonly kind: string;
  readonly key: string;
  readonly options: Readonly<Record<string, unknown>>;
}

function askable(outcome: Outcome<object>, session: Session): Asked[] {
  return session.plan.variables.flatMap((variable) => {
    if (!variable.active) return [];
    const chain = variable.chain.flatMap((name) => session.sources.get(name) ?? []);
    // Nothing behind a value in the manifest is ever reached.
    const data = variable.value?.data;
    const sure = !isBlank(data) && !templatesIn(data).some((text) => text.includes(":-"));
    const end = sure ? chain.findIndex(({ provider }) => provider.traits?.literal) : -1;
    return (end < 0 ? chain : chain.slice(0, end)).flatMap((source) => {
      if (!source.provider.remote || source.needs.includes(variable.name)) return [];
      const setup = setupAfter(outcome, source);
      if (!setup)
        throw failure(
          "invalid_reference",
          `options.${source.name} names a variable that has no value here`,
          `Set ${source.needs.join(" and ")} as in that environment`,
        );
      if (passesOver(variable, source, setup)) return [];
      return keysOf(variable, source, setup).map(({ key }) => ({
        kind: source.kind,
        key,
        options: setup.options,
      }));
    });
  });
}

function arn({ kind, key, options: { region = "*" } }: Asked): string {
  const partition = /^cn-/.test(`${region}`) ? "aws-cn" : /^us-gov-/.test(`${region}`) ? "aws-us-gov" : "aws";
  const start = `arn:${partition}:${kind === "aws" ? "secretsmanager" : "ssm"}:${region}:*:`;
  if (kind === "aws") return key.startsWith("arn:") ? key : `${start}secret:${key}-??????`;
  const name = key.replace(/:[\w.-]+$/, "");
  return name.startsWith("arn:") ? name : `${start}parameter/${name.replace(/^\//, "")}`;
}

const sorted = (texts: readonly string[]): string[] => [...new Set(texts)].sort();

function awsPolicy(asked: readonly Asked[]): object | undefined {
  const secrets = asked.filter(({ kind }) => kind === "aws");
  // An ARN may be partial, in which case the secret's own ends in six more characters.
  const secretArns = secrets.flatMap((each) =>
    each.key.startsWith("arn:") ? [each.key, `${each.key}-??????`] : arn(each),
  );
  const grants = {
    "secretsmanager:GetSecretValue": secretArns,
    "secretsmanager:BatchGetSecretValue": secrets.some(({ options }) => options.batch !== false) ? ["*"] : [],
    "ssm:GetParameters": asked.filter(({ kind }) => kind === "ssm").map(arn),
  };
  const Statement = Object.entries(grants)
    .filter(([, resources]) => resources.length > 0)
    .map(([Action, resources]) => ({
      Effect: "Allow",
      Action,
      Resource: resources[0] === "*" ? "*" : sorted(resources),
    }));
  return Statement.length > 0 ? { Version: "2012-10-17", Statement } : undefined;
}

function gcpBindings(asked: readonly Asked[]): object | undefined {
  const resources = asked
    .filter(({ kind }) => kind === "gcp")
    .map(({ key, options: { project = process.env.GOOGLE_CLOUD_PROJECT ?? "PROJECT", location } }) =>
      secretName(key, project, location),
    );
  const bindings = sorted(resources).map((resource) => ({
    resource,
    role: "roles/secretmanager.secretAccessor",
  }));
  return bindings.length > 0 ? { bindings } : undefined;
}

/** `unifig policy` */
export async function run(flags: Flags & { cloud?: "aws" | "gcp" }): Promise<number> {
  // The local providers are read only for the variables that options name; what else they lack is no matter.
  const outcome = await attempt(
    await openProject(flags),
    flags.env,
    ({ provider }) => provider.remote === true,
  );
  if (!outcome.session) throw new UnifigError(outcome.problems, outcome.title);
  const asked = askable(outcome, outcome.session);
  const aws = flags.cloud === "gcp" ? undefined : awsPolicy(asked);
  const gcp = flags.cloud === "aws" ? undefined : gcpBindings(asked);
  if (!aws && !gcp) remark(`This environment asks ${flags.cloud ?? "aws, ssm and gcp"} for nothing.`);
  printJson(aws && gcp ? { aws, gcp } : (aws ?? gcp ?? {}));
  return 0;
}
