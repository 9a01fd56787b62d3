// Work that is timed from inside a new process, after its imports.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { generateIdentity, identityToRecipient } from "age-encryption";
import { CLI, folder, median, report, verdict } from "./work.mjs";

const lines = (count, line) => `${Array.from({ length: count }, (_, n) => line(n)).join("\n")}\n`;
const token = () => randomBytes(24).toString("base64url");
const password = () => [...randomBytes(20)].map((byte) => String.fromCharCode(40 + (byte % 87))).join("");
const secrets = (count, make = token) => lines(count, (n) => `S${n}_KEY='${make()}'`);

const CPU_TIME = "(process.cpuUsage().user + process.cpuUsage().system) / 1000";

function timeOf(cwd, setUp, work, env, clock = "performance.now()") {
  const script = `import { loadFile, redactor } from "unifig";\n${setUp}
    const start = ${clock};
    if (!(${work})) throw new Error("wrong result");
    console.log(${clock} - start);`;
  const once = () =>
    Number(execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd, env }));
  return median([1, 2, 3, 4, 5].map(once));
}

export async function age() {
  const rows = [];
  for (const people of [1, 10]) {
    const cwd = folder(`age-${people}`, {
      "unifig.yml": `config: { providers: [age] }\n${lines(100, (n) => `S${n}_KEY:`)}`,
      ".env": secrets(100),
    });
    const keys = await Promise.all(Array.from({ length: people }, generateIdentity));
    const recipients = await Promise.all(keys.map(identityToRecipient));
    const unifig = (...args) => execFileSync(process.execPath, [CLI, ...args], { cwd, stdio: "ignore" });
    for (const recipient of recipients) unifig("keys", "add", recipient);
    unifig("copy", "--from", "dotenv", "--to", "age");
    // The last recipient has the most to try.
    const env = { UNIFIG_AGE_KEY: keys[recipients.indexOf(recipients.toSorted().at(-1))] };
    const ms = timeOf(cwd, "", '(await loadFile("unifig.yml")).get("S99_KEY").length === 32', env);
    rows.push([people, ms.toFixed(0), verdict(ms, 500)]);
  }
  report("age, 100 secrets", ["recipients", "ms", "target"], rows);
}

export function redaction() {
  const setUp = `const config = await loadFile("unifig.yml"), redact = redactor(config);
    const line = (n) => JSON.stringify({ level: 30, time: 1.7e12 + n, url: "/orders/" + n, id: crypto.randomUUID(), msg: n % 100 ? "request completed" : config.get("S7_KEY") }).padEnd(200);
    const log = Array.from({ length: 250_000 }, (_, n) => Buffer.from(line(n)).toString());`;
  const work = "log.filter((each) => redact(each) !== each).length === 2500";
  const rows = Object.entries({ tokens: token, "passwords with symbols": password }).map(([name, make]) => {
    const cwd = folder(`redaction-${make.name}`, {
      "unifig.yml": `config:\n${lines(50, (n) => `S${n}_KEY:`)}`,
      ".env": secrets(50, make),
    });
    const rate = 50_000 / timeOf(cwd, setUp, work, {}, CPU_TIME);
    return [name, rate.toFixed(0), `at least 100: ${rate >= 100 ? "met" : "MISSED"}`];
  });
  report("Redaction of 200-byte log lines, by CPU time", ["50 secrets", "MB/s", "target"], rows);
}

export function references() {
  const rows = [1000, 2000, 4000, 8000].map((size) => {
    const chain = lines(
      size,
      (n) => `V${n}: { optional: true, providers: [local, env], value: "\${V${n + 1}:-}" }`,
    );
    const cwd = folder(`chain-${size}`, { "unifig.yml": `config:\n${chain}V${size}: { optional: true }` });
    const ms = timeOf(cwd, "", '!(await loadFile("unifig.yml")).has("V0")', {});
    return [size, ms.toFixed(0), ((ms * 1000) / size).toFixed(0)];
  });
  report("A chain of blank references", ["variables", "ms", "µs each"], rows);
}
