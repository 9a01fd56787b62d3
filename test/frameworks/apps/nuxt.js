import { packageWith, sharedFiles } from "./shared.js";

const route = (
  value,
) => `import { built, live } from "../config.js"; import { config } from "../../unifig.public";
  export default defineEventHandler((event) => ${value});`;

export const nuxt = {
  src: "app",
  build: "nuxt build",
  start: ".output/server/index.mjs",
  dev: "nuxt dev --host 127.0.0.1 --port PORT",
  files: {
    ...sharedFiles("app", "server"),
    "package.json": packageWith("nuxt"),
    "nuxt.config.js": `export default {
      modules: ["unifig/nuxt"], compatibilityDate: "2026-01-01", telemetry: false, devtools: { enabled: false },
      sourcemap: false, nitro: { prerender: { routes: ["/"] }, compressPublicAssets: true },
    };`,
    "server/api/built.js": route("built()"),
    "server/api/live.js": route("({ ...live(event.path), siteName: config.siteName })"),
    "app/pages/index.vue": `<script setup>
        import { fill } from "../client.js";
        const { data, error } = await useFetch("/api/built");
        if (error.value) throw error.value;
        onMounted(fill);
      </script>
      <template><div><p id="built">{{ data }}</p><p id="client" /><p id="worker" /></div></template>`,
    "app/pages/live.vue": `<script setup>const { data } = await useFetch("/api" + useRoute().fullPath);</script>
      <template><p id="live">{{ JSON.stringify(data) }}</p></template>`,
  },
};
