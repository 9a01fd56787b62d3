/** An option or an environment variable that is text, if it is set. */
export function textOption(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}

/** Whether a URL's host is this machine, where an emulator or a sidecar needs no TLS. */
export function isLoopback({ hostname }: URL): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/.test(hostname);
}

/** An http or https URL with no credentials in it. */
export function webUrl(text: string | undefined): URL | undefined {
  try {
    return text && /^https?:\/\/[^@]+$/.test(text) ? new URL(text) : undefined;
  } catch {
    return undefined;
  }
}
