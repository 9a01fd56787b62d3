import { entriesOf } from "../config/expose.js";
import { propertiesOf } from "../records.js";
import { sensitiveOf } from "../resolve/sensitive.js";
import { INSPECT } from "../secrets/mask.js";
import { matcher } from "../secrets/matcher.js";
import { patternsOf, redactSpans } from "../secrets/redact.js";
import type { Watcher } from "./watch.js";

/** How many values of each variable stay masked, the current one included. */
const REMEMBERED = 4;

const isWatcher = (source: object): source is Watcher<object> =>
  !(INSPECT in source) && typeof propertiesOf(source).refresh === "function";

/** Makes a function that masks a config's secrets in any text; given a watcher, it follows rotations. */
export function redactor(source: object): (text: string) => string {
  const history = new Map<string, { text: string; patterns: string[] }[]>();
  let known: object | undefined;
  let find = matcher([]);

  function learn(config: object): void {
    known = config;
    let changed = false;
    for (const entry of entriesOf(config)) {
      const sensitive = sensitiveOf(entry);
      const earlier = history.get(entry.variable.name) ?? [];
      const text = JSON.stringify([sensitive?.secret, sensitive?.texts]);
      if (!sensitive || earlier[0]?.text === text) continue;
      history.set(
        entry.variable.name,
        [{ text, patterns: patternsOf(sensitive) }, ...earlier].slice(0, REMEMBERED),
      );
      changed = true;
    }
    if (changed) find = matcher([...history.values()].flat().flatMap(({ patterns }) => patterns));
  }

  const watcher = isWatcher(source) ? source : undefined;
  learn(watcher?.current ?? source);
  watcher?.on("change", ({ current }) => learn(current));
  return (text) => {
    // A listener that was added before this one may log the new value first.
    if (watcher && watcher.current !== known) learn(watcher.current);
    return redactSpans(text, find(text));
  };
}
