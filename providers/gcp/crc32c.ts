const CASTAGNOLI = 0x82f63b78;

/** The CRC-32C of some bytes. Bit by bit, since secrets are small and a table would cost more to build. */
export function crc32c(bytes: Uint8Array): number {
  let sum = ~0;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? CASTAGNOLI : 0);
  }
  return ~sum >>> 0;
}
