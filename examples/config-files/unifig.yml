config:
  accessors: declared
  providers: [env, configFile, local]
  envs:
    development:
    production:
  options:
    env: { separator: __ }
    configFile:
      files: ["${CONFIG_FILE:-}", config/local.yaml?, "config/${unifig.env}.yaml?", config/default.yaml]

CONFIG_FILE: { optional: true, description: A file that wins over the others. }
server:
  vars:
    host: { type: host }
    port: { type: port }
db:
  vars:
    host: { type: host }
    password: { envs: { development: { optional: true } } }
history:
  vars:
    max_age: { type: [duration, integer], description: How long to keep history; -1 is for ever. }
mail: { type: json }
