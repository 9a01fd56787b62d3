server:
  host: 0.0.0.0
  port: 8080
db:
  host: localhost
history:
  max_age: -1
mail:
  hosts: [localhost]
  tls: { enabled: false, min_version: TLSv1.2 }
