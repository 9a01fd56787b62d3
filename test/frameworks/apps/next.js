import { sharedFiles } from "./shared.js";

/** The app under one bundler's flag; `next` names the package that stands for Next. */
export const nextWith = (flag, next) => ({
  next,
  src: "app",
  build: `next build${flag}`,
  start: `next start -H 127.0.0.1`,
  dev: `next dev${flag} -H 127.0.0.1`,
  files: {
    ...sharedFiles("app"),
    "package.json": '{ "name": "app" }',
    "next.config.ts": `import { withUnifig } from "unifig/next";
      export default withUnifig({ typescript: { ignoreBuildErrors: true }, experimental: { cpus: 1 } });`,
    "app/layout.jsx":
      "export default function Layout({ children }) { return <html><body>{children}</body></html>; }",
    "app/parts.jsx": `"use client";
      import { useEffect } from "react"; import { fill } from "./client.js";
      export function Filled() { useEffect(fill, []); return <><p id="client" /><p id="worker" /></>; }
      export const Shown = (props) => <p id="live">{JSON.stringify(props)}</p>;`,
    "app/page.jsx": `import { built } from "./config.js"; import { Filled } from "./parts.jsx";
      export default function Home() { return <><p id="built">{built()}</p><Filled /></>; }`,
    "app/live/page.jsx": `import { live } from "../config.js"; import { Shown } from "../parts.jsx";
      export default async function Live({ searchParams }) {
        return <Shown {...live("?" + new URLSearchParams(await searchParams))} />;
      }`,
  },
});
