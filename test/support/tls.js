import { execFileSync } from "node:child_process";

/** A self-signed certificate for this machine, as `NAME.pem` and `NAME.key` in a sandbox. */
export function certificate(box, name) {
  const subject = [
    "-subj",
    `/CN=${name}`,
    "-addext",
    "subjectAltName=IP:127.0.0.1,DNS:localhost,DNS:*.googleapis.com,DNS:*.europe-west1.rep.googleapis.com,DNS:*.europe-west1.rep.example.test",
  ];
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", `${name}.key`];
  execFileSync("openssl", ["req", "-x509", ...key, "-out", `${name}.pem`, ...subject], {
    cwd: box.dir,
    stdio: "ignore",
  });
  return { cert: box.read(`${name}.pem`), key: box.read(`${name}.key`) };
}
