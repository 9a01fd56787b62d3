/** Whether a decimal's text is too large, too small or too long a whole number to be held. */
export function losesDigits(text: string): boolean {
  const value = Number(text);
  if (value === 0) return text !== "0" && /^[^e]*[1-9]/i.test(text);
  return !Number.isFinite(value) || (Math.abs(value) > Number.MAX_SAFE_INTEGER && !/e/i.test(text));
}

/** Whether `text` is exactly how its number prints, so that nothing is lost by reading it as one. */
export function printsBack(text: string): boolean {
  return String(Number(text)) === text && !losesDigits(text);
}
