const MIB = 1024 * 1024;

/** Where loading stops with `limit_exceeded`; docs/security.md states these to users. */
export const LIMITS = {
  /** Bytes in one file, and characters in a manifest together with all that it includes. */
  fileSize: 2 * MIB,
  variables: 20_000,
  /** Keys, values and punctuation marks in a manifest together with all that it includes. */
  tokens: 250_000,
  nesting: 64,
  /** What aliases may add to a manifest. */
  aliasNodes: 250_000,
  aliasText: 16 * MIB,
  includeDepth: 16,
  /** Characters in one value once its references are expanded, and in all such values of a load. */
  reference: MIB,
  references: 16 * MIB,
  /** Milliseconds that a timer may run; past 2^31 it would fire at once. */
  wait: 24 * 86_400_000,
} as const;
