import { Transform } from "node:stream";
import { append } from "../../../records.js";
import { mergeSpans, type Span } from "../../../secrets/mask.js";
import { matcher } from "../../../secrets/matcher.js";
import { redactSpans } from "../../../secrets/redact.js";

/** Output that ends with the start of a secret is held, as the rest may follow; a prompt can end so by chance. */
function patience(held: number, whole: number): number | undefined {
  if (held < 4) return 40;
  return held < 12 && held < whole / 2 ? 1500 : undefined;
}

/** Makes streams that mask these texts. They work on bytes, so that anything else passes unchanged. */
export function redactingStreams(texts: readonly string[]): () => Transform {
  const patterns = [...new Set(texts)].map((text) => Buffer.from(text).toString("latin1"));
  const find = matcher(patterns);
  const longest = patterns.reduce((most, { length }) => Math.max(most, length), 0);
  const byStart = new Map<string, string[]>();
  for (const pattern of patterns)
    for (const length of [1, 2, 3]) append(byStart, pattern.slice(0, length), pattern);

  /** Where the longest end of `text` starts that could still become a secret, and that secret's length. */
  function openEnd(text: string): [at: number, whole: number] {
    for (let at = Math.max(0, text.length - longest + 1); at < text.length; at++) {
      const rest = text.slice(at);
      const pattern = byStart
        .get(rest.slice(0, 3))
        ?.find((each) => each.length > rest.length && each.startsWith(rest));
      if (pattern) return [at, pattern.length];
    }
    return [text.length, 0];
  }

  return () => {
    // The open end of the output so far, and how much of it has been let through all the same.
    let tail = "";
    let sent = 0;
    let timer: NodeJS.Timeout | undefined;

    function send(text: string, spans: readonly Span[], end: number): void {
      const inside = spans.flatMap(([from, to]): Span[] =>
        to > sent && from < end ? [[Math.max(from, sent) - sent, Math.min(to, end) - sent]] : [],
      );
      if (end > sent)
        stream.push(Buffer.from(redactSpans(text.slice(sent, end), mergeSpans(inside)), "latin1"));
      sent = Math.max(sent, end);
    }
    const release = (): void => send(tail, find(tail), tail.length);

    const stream: Transform = new Transform({
      transform(chunk: Buffer, _, done) {
        clearTimeout(timer);
        const text = tail + chunk.toString("latin1");
        const [open, whole] = openEnd(text);
        const spans = find(text);
        // A secret that reaches into the open end is masked now, and stays in the tail only as context.
        const end = spans.find(([from, to]) => from < open && to > open)?.[1] ?? open;
        send(text, spans, end);
        [tail, sent] = [text.slice(open), sent - open];
        const wait = sent < tail.length ? patience(tail.length, whole) : undefined;
        if (wait) timer = setTimeout(release, wait);
        done();
      },
      flush(done) {
        clearTimeout(timer);
        release();
        done();
      },
    });
    return stream;
  };
}
