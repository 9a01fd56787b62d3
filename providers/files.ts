import { type Answer, fault, type Provider, type ReadText } from "../src/provider.js";

const DEFAULT_DIR = "/run/secrets";

/** One file per key, as Docker and Kubernetes mount secrets. */
export function files(readText: ReadText): Provider {
  return {
    traits: {
      options: { dir: ["path", `The folder of the files; ${DEFAULT_DIR} unless set.`] },
      secret: true,
      place: (options) => options.dir ?? DEFAULT_DIR,
      keys: [/^(?![\\/]|(?:.*[\\/])?\.\.(?:[\\/]|$))[^\0]+$/, "A key is a path inside dir"],
    },
    read(requests, { options, dir, cwd, warn }) {
      const folder = options.dir === undefined ? undefined : readText(String(options.dir), { dir, cwd });
      if (folder?.state === "read")
        throw fault(
          "file_unreadable",
          `${folder.file} is a file`,
          "The dir option names the folder that holds the files",
        );
      if (folder?.state === "missing")
        warn(undefined, "file_not_found", `${folder.file} does not exist, so it supplies nothing`, {
          hint: "Check the dir option, and that the secrets are mounted",
        });
      return requests.map(({ key }): Answer => {
        // No guessing at the encoding here: a guess would garble a binary secret.
        const result = readText(`${options.dir ?? DEFAULT_DIR}/${key}`, { dir, cwd, encoding: "utf-8" });
        const { file } = result;
        if (result.state === "read") {
          return { value: result.text.replace(/\r?\n$/, ""), location: { file, line: 1, column: 1 } };
        }
        if (result.state === "failed") return { error: result.fault };
        if (result.state === "missing") return undefined;
        const hint = "Docker mounts an empty directory when the file on the host is missing";
        return { error: fault("file_unreadable", `${file} is a directory`, hint) };
      });
    },
  };
}
