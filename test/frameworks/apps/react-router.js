import { packageWith, sharedFiles } from "./shared.js";

export const reactRouter = {
  src: "app",
  build: "react-router build",
  start: "react-router-serve build/server/index.js",
  dev: "react-router dev --host 127.0.0.1 --port PORT",
  files: {
    ...sharedFiles("app"),
    "package.json": packageWith("@react-router/node", "isbot", "react", "react-dom", "react-router"),
    "vite.config.js": `import { reactRouter } from "@react-router/dev/vite"; import { unifig } from "unifig/vite";
      export default { plugins: [reactRouter(), unifig()] };`,
    "react-router.config.js": 'export default { prerender: ["/"] };',
    "app/routes.js":
      'export default [{ index: true, file: "home.jsx" }, { path: "live", file: "live.jsx" }];',
    "app/root.jsx": `import { Outlet, Scripts } from "react-router";
      export default function Root() { return <html><head /><body><Outlet /><Scripts /></body></html>; }`,
    "app/home.jsx": `import { useEffect } from "react"; import { fill } from "./client.js"; import { built } from "./config.js";
      export const loader = () => built();
      export default function Home({ loaderData }) {
        useEffect(fill, []);
        return <><p id="built">{loaderData}</p><p id="client" /><p id="worker" /></>;
      }`,
    "app/live.jsx": `import { live } from "./config.js";
      export const loader = ({ request }) => live(request.url);
      export default function Live({ loaderData }) { return <p id="live">{JSON.stringify(loaderData)}</p>; }`,
  },
};
