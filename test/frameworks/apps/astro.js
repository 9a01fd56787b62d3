import { packageWith, sharedFiles } from "./shared.js";

export const astro = {
  src: "src",
  build: "astro build",
  start: "dist/server/entry.mjs",
  dev: "astro dev --host 127.0.0.1 --port PORT",
  files: {
    ...sharedFiles("src"),
    "package.json": packageWith("astro", "@astrojs/node"),
    "astro.config.js": `import node from "@astrojs/node"; import { unifig } from "unifig/astro";
      export default { adapter: node({ mode: "standalone" }), integrations: [unifig()], devToolbar: { enabled: false } };`,
    "src/pages/index.astro": `---
import { built } from "../config.js";
---
<p id="built">{built()}</p><p id="client"></p><p id="worker"></p>
<script>import { fill } from "../client.js"; fill();</script>`,
    "src/pages/live.astro": `---
import { live } from "../config.js";
export const prerender = false;
---
<p id="live">{JSON.stringify(live(Astro.url))}</p>`,
  },
};
