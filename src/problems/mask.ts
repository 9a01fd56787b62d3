/** What stands in for a secret. */
export const MASK = "********";

/** The key of the hook that `console.log` and `util.inspect` call. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** Changes the password of every URL in a text, be it before the `@` or in the query. */
function changePasswords(text: string, change: (password: string) => string): string {
  // A password may hold any character unescaped, so it runs from the first colon to the last @ of a URL.
  const pieces = text.split(/(:\/\/|:\\\/\\\/)/).map((piece, index) => {
    if (index === 0 || index % 2 === 1) return piece;
    const [line = ""] = piece.split("\n", 1);
    const start = line.search(/[:/]/) + 1;
    const end = line.lastIndexOf("@");
    return line[start - 1] === ":" && end > start
      ? piece.slice(0, start) + change(piece.slice(start, end)) + piece.slice(end)
      : piece;
  });
  return pieces
    .join("")
    .replace(
      /([?&;][\w-]{0,20}(?:password|passwd|pwd|secret|token)=)([^&;\s]+)/gi,
      (_, key, value) => key + change(value),
    );
}

/** The text with the password of every URL in it masked. */
export function maskUrls(text: string): string {
  return changePasswords(text, () => MASK);
}

/** The passwords that {@link maskUrls} would mask. */
export function urlPasswords(text: string): string[] {
  const passwords: string[] = [];
  changePasswords(text, (password) => {
    passwords.push(password);
    return MASK;
  });
  return passwords;
}
