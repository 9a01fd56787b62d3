/** What stands in for a secret. */
export const MASK = "********";

/** The key of the hook that `console.log` and `util.inspect` call. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

// A password may hold any character unescaped, so it runs from the first colon to the last @ before the next
// URL, or failing that, past what only looked like the start of one.
const BEFORE_HOST = /(:(?:\/\/|\\\/\\\/)[^:/\n]*:)((?:(?!:\\?\/\\?\/)[^\n]){1,8192}|[^\s@]{1,256})(?=@)/g;
const IN_QUERY = /([?&;][\w-]{0,20}(?:password|passwd|pwd|secret|token)=)([^&;\s]+)/gi;

/** Changes the password of every URL in a text, be it before the `@` or in the query. */
function changePasswords(text: string, change: (password: string) => string): string {
  const replace = (_: string, lead: string, password: string): string => lead + change(password);
  return (text.includes("@") ? text.replace(BEFORE_HOST, replace) : text).replace(IN_QUERY, replace);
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
