const BLOCK_BYTES = 512;

/**
 * One file of a tar file that is not compressed and has only short names, as the outer one of some packages is. It
 * loads no library, so it suits a look into a cached package.
 */
export function plainTarEntry(tar: Uint8Array, name: string): Uint8Array | undefined {
  const field = (from: number, length: number): string =>
    new TextDecoder().decode(tar.subarray(from, from + length)).split("\0")[0];
  for (let at = 0; at + BLOCK_BYTES <= tar.length;) {
    // A header has the name in its first 100 bytes, and the size in octal at byte 124.
    const size = parseInt(field(at + 124, 12), 8);
    if (!(size >= 0)) return undefined;
    if (field(at, 100) === name) return tar.subarray(at + BLOCK_BYTES, at + BLOCK_BYTES + size);
    at += BLOCK_BYTES * (1 + Math.ceil(size / BLOCK_BYTES));
  }
}
