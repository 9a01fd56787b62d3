import { execFileSync } from "node:child_process";
import { OVERSIZED } from "../test/support/oversized.js";
import { folder, report } from "./work.mjs";

const CHECK = `import { checkFile } from "unifig";
const { problems } = await checkFile("unifig.yml");
console.log(JSON.stringify([problems[0]?.code, performance.now(), process.resourceUsage().maxRSS / 1024]));`;

export function limits() {
  const rows = Object.entries(OVERSIZED).map(([name, files], index) => {
    const cwd = folder(`limit-${index}`, { ...files(), "check.mjs": CHECK });
    // Through a shell, or Linux would count this process's memory as the child's peak.
    const [code, ms, megabytes] = JSON.parse(
      execFileSync("sh", ["-c", '"$0" check.mjs; :', process.execPath], { cwd }),
    );
    if (code !== "limit_exceeded") throw new Error(`${name} ended in ${code}`);
    return [name, ms.toFixed(0), megabytes.toFixed(0), ms <= 1000 && megabytes <= 256 ? "met" : "MISSED"];
  });
  report("Past a limit", ["input", "ms, whole process", "peak MB", "within 1 s and 256 MB"], rows);
}
