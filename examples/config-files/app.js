import { loadFileSync } from "unifig";

const config = loadFileSync(new URL("unifig.yml", import.meta.url));

console.log(`Would listen on ${config.server.host}:${config.get("server.port")}`);
console.log(config);
