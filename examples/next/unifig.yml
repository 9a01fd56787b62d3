config:
  envs:
    development:
    staging:
    production:

SITE_NAME: { public: true, default: The shop }
PAGE_SIZE: { public: true, type: integer, default: 20, description: Products on one page }
REGION: { default: local }
SESSION_SECRET:
  envs: { development: { value: only-on-this-laptop-1 } }
