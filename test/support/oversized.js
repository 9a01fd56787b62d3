const lines = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");
const manifest = (body) => ({ "unifig.yml": `config:\n${body}\n` });

/** Projects that each pass one limit, in the costliest way that was found. */
export const OVERSIZED = {
  "a 3 MiB manifest": () => manifest(`A: ${"x".repeat(3 << 20)}`),
  "a 3 MiB .env": () => ({ ...manifest("A:"), ".env": `A=${"x".repeat(3 << 20)}` }),
  "20,001 variables": () => manifest(lines(20_001, (n) => `V${n}:\n  type: port\n  default: 80`)),
  "20,001 variables in a namespace": () =>
    manifest(`N:\n  vars:\n${lines(20_001, (n) => `    V${n}:\n      type: port`)}`),
  "120,000 variables by aliases": () =>
    manifest(`x-a: &a\n  vars:\n${lines(1000, (n) => `    V${n}:`)}\n${lines(120, (n) => `N${n}: *a`)}`),
  "a list of a million items": () => manifest(`A: [${"1,".repeat(1e6)}1]`),
  "100,000 open brackets": () => manifest(`A: ${"[".repeat(1e5)}`),
  "a JSON value 100,000 levels deep": () => ({
    ...manifest("A: { type: json }"),
    ".env": `A=${"[".repeat(1e5)}${"]".repeat(1e5)}`,
  }),
  "aliases of aliases": () =>
    manifest(`x-0: &a0 [x, x]\n${lines(30, (n) => `x-${n + 1}: &a${n + 1} [*a${n}, *a${n}, *a${n}]`)}`),
  "aliases of a long text": () => manifest(`x-a: &a ${"x".repeat(1 << 20)}\nA: [${"*a, ".repeat(1000)}]`),
  "aliases in a YAML value": () =>
    manifest(`A: { type: yaml, value: "[&a [1, 1, 1], &b [${"*a, ".repeat(50)}], [${"*b, ".repeat(50)}]]" }`),
  "includes 20 deep": () =>
    Object.fromEntries(
      Array.from({ length: 20 }, (_, n) => [
        n ? `${n}.yml` : "unifig.yml",
        `config: { include: ${n + 1}.yml }`,
      ]),
    ),
  "references that double": () => manifest(`V0: xx\n${lines(40, (n) => `V${n + 1}: \${V${n}}\${V${n}}`)}`),
  "a long text, referred to 5,000 times": () =>
    manifest(`A: ${"x".repeat(1e6)}\n${lines(5000, (n) => `V${n}: x\${A}`)}`),
  "references that double in a .env": () => ({
    ...manifest("  options: { dotenv: { expand: true } }\nV40:"),
    ".env": `V0=xx\n${lines(40, (n) => `V${n + 1}=$V${n}$V${n}`)}`,
  }),
};
