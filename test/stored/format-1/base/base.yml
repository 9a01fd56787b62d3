CERT: { type: path, default: ca.pem }
