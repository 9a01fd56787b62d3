config:
  defaultEnv: false
  providers: [env, aws]
  options:
    aws: { prefix: shop/, secretsOnly: true, timeout: 2s }

PORT: { type: port, default: 3000 }
API_KEY:
  description: What callers must send as their bearer token
