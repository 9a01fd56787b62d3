// Preloaded into a process, it notes each HTTP request in requests.jsonl and answers it there and then.
// No socket is opened and no name is looked up, so the real hosts of AWS can be compared.
const { appendFileSync } = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const { Duplex } = require("node:stream");

const REPLY = JSON.stringify({
  SecretString: "a",
  Parameters: [{ Value: "a" }],
  AccessKeyId: "CONTAINER",
  SecretAccessKey: "s",
  Token: "t",
  Expiration: "2099-01-01T00:00:00Z",
});

function socketTo(protocol, { host, port }) {
  const socket = new Duplex({
    read() {},
    write(chunk, _, done) {
      const [, path] = /^[A-Z]+ (\S+) HTTP/.exec(chunk) ?? [];
      if (path) {
        const keyId = /Credential=(\w+)/.exec(chunk)?.[1];
        const scope = /Credential=\w+\/\d+\/([\w/-]+)/.exec(chunk)?.[1];
        const url = `${protocol}://${host}:${port}${path}`;
        appendFileSync("requests.jsonl", `${JSON.stringify({ url, keyId, scope })}\n`);
        setImmediate(() =>
          this.push(
            `HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length: ${REPLY.length}\r\n\r\n${REPLY}`,
          ),
        );
      }
      done();
    },
  });
  const ignore = () => socket;
  return Object.assign(socket, {
    setTimeout: ignore,
    setKeepAlive: ignore,
    setNoDelay: ignore,
    ref: ignore,
    unref: ignore,
  });
}

for (const protocol of ["http", "https"])
  require(`node:${protocol}`).Agent.prototype.createConnection = (options) => socketTo(protocol, options);
// Anything that gets past the agents is stopped here.
require("node:net").Socket.prototype.connect = () => {
  throw new Error("The wire tap lets nothing connect");
};
syncBuiltinESMExports();
