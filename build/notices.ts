import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import type { Plugin } from "esbuild";
import pkg from "../package.json";

const folders = new Set<string>();

/** Notes each package that goes into a bundle. */
export const noteBundled: Plugin = {
  name: "note-bundled",
  setup: (build) =>
    build.onLoad({ filter: /node_modules/ }, ({ path }) => {
      folders.add(/^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path)?.[0] ?? path);
      return undefined;
    }),
};

const purl = (name: string, version: string): string => `pkg:npm/${name.replace("@", "%40")}@${version}`;

/** Writes the licences of the bundled packages, and lists them as CycloneDX for audit tools. */
export function writeNotices(): void {
  const packages = [...folders].sort().map((dir) => {
    const { name, version, license } = JSON.parse(readFileSync(`${dir}/package.json`, "utf8"));
    const file = readdirSync(dir).find((each) => /^licen[cs]e/i.test(each));
    if (!file) throw new Error(`${name} is bundled but has no licence file`);
    return { name, version, license, text: readFileSync(`${dir}/${file}`, "utf8").trim() };
  });
  const notices = packages.map(({ name, version, text }) => `${name} ${version}\n\n${text}\n`);
  writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join(`\n${"-".repeat(80)}\n\n`));

  const component = ({ name, version, license }: { name: string; version: string; license: string }) => ({
    type: "library",
    name,
    version,
    purl: purl(name, version),
    licenses: [{ expression: license }],
  });
  const bom = {
    bomFormat: "CycloneDX",
    specVersion: "1.5",
    version: 1,
    metadata: { component: component(pkg) },
    components: packages.map(component),
  };
  writeFileSync("dist/sbom.cdx.json", `${JSON.stringify(bom, null, 2)}\n`);
}
