config:

SITE_NAME: { public: true, default: The shop }
PAGE_SIZE: { public: true, type: integer, default: 20, description: Products on one page }
SESSION_SECRET:
  envs: { development: { value: only-on-this-laptop-1 } }
