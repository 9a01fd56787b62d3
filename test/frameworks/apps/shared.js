// Every app has the same pages:
// - `/` is prerendered. #built holds the variable that SHOWN names, and the browser fills #client and #worker.
// - `/live` is rendered for each request. It hands a spread of the config to the client, and shows it in #live.
//   `/live?secret` adds the secret.

/** The files that every app has; `src` and `server` are the folders of its code, one below the root. */
export const sharedFiles = (src, server = src) => ({
  "unifig.yml": `config:
  envs: { development: , staging: , production: }
SITE_NAME: { public: true, default: The shop }
PAGE_SIZE: { public: true, type: integer, default: 20 }
REGION: { default: local }
POOL: { type: integer, default: 4 }
SHOWN: { default: REGION }
SESSION_SECRET:
  envs: { development: { value: only-on-this-laptop-1 } }
`,
  [`${server}/config.js`]: `import { load } from "../unifig.gen";
    export const config = await load();
    export const built = () => config.get(config.shown);
    export const live = (url) => ({ ...config, extra: String(url).includes("?secret") ? config.sessionSecret : "" });`,
  [`${src}/client.js`]: `import { config } from "../unifig.public";
    export function fill() {
      document.querySelector("#client").textContent = config.siteName + " " + (config.pageSize + 1);
      new Worker(new URL("./worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) => {
        document.querySelector("#worker").textContent = data;
      };
    }`,
  [`${src}/worker.js`]: 'import { config } from "../unifig.public";\npostMessage(config.siteName);',
});

/** The package.json of an app. */
export const packageWith = (...names) =>
  JSON.stringify({
    name: "app",
    type: "module",
    dependencies: Object.fromEntries(["unifig", ...names].map((name) => [name, "*"])),
  });
