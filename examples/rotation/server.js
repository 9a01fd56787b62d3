import { createHash, timingSafeEqual } from "node:crypto";
import { createServer } from "node:http";
import { watchFile } from "unifig";

const watcher = await watchFile(new URL("unifig.yml", import.meta.url), "production", { interval: 1000 });
watcher.on("change", ({ changed }) => console.log(`Changed: ${changed.join(", ")}`));
watcher.on("error", (error) => console.error(`Keeping the last good config. ${error.message}`));

const digest = (text = "") => createHash("sha256").update(text).digest();

createServer((request, response) => {
  // Read `current` for each request, so that a rotated key counts at once.
  const allowed = timingSafeEqual(
    digest(request.headers.authorization),
    digest(`Bearer ${watcher.current.apiKey}`),
  );
  response.writeHead(allowed ? 200 : 401).end();
}).listen(watcher.current.port, "127.0.0.1", () => console.log("Listening"));
