config:
  providers: [age]
API_KEY:
TLS_KEY:
