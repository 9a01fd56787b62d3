import type { Location } from "../problems/problem.js";

/** Turns offsets into lines and columns; quick when they are asked for in order. */
export function locator(text: string, file: string): (offset: number) => Location {
  let line = 1;
  let start = 0;
  let end = text.indexOf("\n");
  return (offset) => {
    if (offset < start) [line, start, end] = [1, 0, text.indexOf("\n")];
    while (end >= 0 && end < offset) {
      line++;
      start = end + 1;
      end = text.indexOf("\n", start);
    }
    return { file, line, column: offset - start + 1 };
  };
}
