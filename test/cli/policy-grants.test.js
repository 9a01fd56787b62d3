import { expect, test } from "vitest";
import { sandbox } from "../support/sandbox.js";

const json = async (files, command, more) =>
  JSON.parse((await sandbox(files).cli(`${command} --json`, more)).stdout);

const manifest = (providers, more = "") => `config:
  providers: ${providers}
  options:
    aws: { region: eu-west-1, prefix: "\${TEAM}/", secretsOnly: true${more} }
    ssm: { prefix: /shop/ }
    gcp: { project: shop }
TEAM: shop
API_KEY:
DB_PASSWORD: { keys: { aws: { key: db, field: password }, ssm: "/db:3" } }
LOCAL_KEY: { value: x, providers: [local, aws, ssm, gcp] }
OTHER_KEY: { only: elsewhere }
PORT:`;

const SECRETS = ["db", "shop/API_KEY"].map(
  (name) => `arn:aws:secretsmanager:eu-west-1:*:secret:${name}-??????`,
);

const allow = (Action, Resource) => ({ Effect: "Allow", Action, Resource });

test("grants only the keys that the environment can ask for, and the batch when it is on", async () => {
  expect(await json(manifest("[aws, local]"), "policy")).toEqual({
    Version: "2012-10-17",
    Statement: [
      allow("secretsmanager:GetSecretValue", SECRETS),
      allow("secretsmanager:BatchGetSecretValue", "*"),
    ],
  });
  expect((await json(manifest("[aws, local]", ", batch: false"), "policy")).Statement).toHaveLength(1);
});

test("covers Parameter Store and GCP", async () => {
  const { aws, gcp } = await json(manifest("[ssm, gcp]"), "policy");
  expect(aws.Statement).toEqual([
    allow(
      "ssm:GetParameters",
      ["db", "shop/API_KEY", "shop/PORT", "shop/TEAM"].map((name) => `arn:aws:ssm:*:*:parameter/${name}`),
    ),
  ]);
  expect(gcp.bindings).toContainEqual({
    resource: "projects/shop/secrets/API_KEY",
    role: "roles/secretmanager.secretAccessor",
  });
  expect(await json(manifest("[ssm, gcp]"), "policy --cloud gcp")).toEqual(gcp);
});
