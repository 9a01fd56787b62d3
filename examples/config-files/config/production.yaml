server:
  port: 443
db:
  host: db.internal
history:
  max_age: 30 days
mail:
  hosts: [mail-1.internal, mail-2.internal]
  tls: { enabled: true }
