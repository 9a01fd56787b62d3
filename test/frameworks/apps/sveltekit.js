import { packageWith, sharedFiles } from "./shared.js";

/** The Vite config, with an adapter and the plug-in's options. */
export const viteConfig = (adapter = "@sveltejs/adapter-node", options = "") => `
  import adapter from "${adapter}";
  import { sveltekit } from "@sveltejs/kit/vite";
  import { unifig } from "unifig/vite";
  export default { plugins: [sveltekit({ adapter: adapter() }), unifig(${options})] };`;

export const sveltekit = {
  src: "src",
  build: "vite build",
  start: "build/index.js",
  dev: "vite dev --host 127.0.0.1 --port PORT",
  files: {
    ...sharedFiles("src"),
    "package.json": packageWith(),
    "vite.config.js": viteConfig(),
    "src/app.html":
      "<!doctype html><html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>",
    "src/routes/+page.server.js": `import { built } from "../config.js";
      export const prerender = true;
      export const load = () => ({ built: built() });`,
    "src/routes/+page.svelte": `<script>
        import { onMount } from "svelte"; import { fill } from "../client.js";
        let { data } = $props();
        onMount(fill);
      </script>
      <p id="built">{data.built}</p><p id="client"></p><p id="worker"></p>`,
    "src/routes/live/+page.server.js":
      'import { live } from "../../config.js";\nexport const load = ({ url }) => live(url);',
    "src/routes/live/+page.svelte":
      '<script>let { data } = $props();</script><p id="live">{JSON.stringify(data)}</p>',
  },
};
