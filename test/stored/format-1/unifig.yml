config:
  include: base/base.yml
  stripPrefix: SHOP_
  envs:
    development:
    production:
      providers: [env, dotenv, files, aws, ssm, gcp, azure, vault, local]
      options:
        aws: { region: eu-west-1, prefix: "${SHOP_NAME}/", timeout: 5s }
        files: { dir: secrets }
    staging: { extends: production }

SHOP_NAME: shop-${unifig.env}
MODE:
  choices: [off, smtp]
  keys: { env: [MAIL_MODE, SHOP_MODE], aws: { key: mail, field: mode, version: AWSCURRENT } }
FROM: { type: email, requiredIf: { MODE: smtp }, description: The sender, example: a@example.com }
PORTS: { type: list, items: port, separator: ";", min: 1, max: 2, default: 80;443 }
DB:
  as: database
  vars:
    HOST: { type: host, pattern: internal$, envs: { production: db.internal } }
    PASSWORD: { base64: true, trim: true, secret: true, value: aGkK, providers: local }
DOC: { type: yaml, value: "a: 1" }
OLD: { optional: true, deprecated: Use MODE, only: development }
