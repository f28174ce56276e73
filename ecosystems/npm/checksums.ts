import { debug } from "../../kit.ts";
import type { Checksum } from "../../plugin.ts";

/** The length in bytes of each digest, strongest first. */
const DIGESTS = [["sha512", 64], ["sha384", 48], ["sha256", 32], ["sha1", 20]] as const;

/** The strongest digest in a Subresource Integrity string. Bare hex is read too, as old lockfiles and Deno write it. */
export function parseIntegrity(integrity: string | undefined): Checksum | undefined {
  const words = integrity?.trim().split(/\s+/) ?? [];
  for (const [algorithm, length] of DIGESTS) {
    for (const word of words) {
      const value = word.startsWith(`${algorithm}-`) ? base64ToHex(word.slice(algorithm.length + 1)) : word;
      if (value.length === length * 2 && /^[\da-f]+$/i.test(value)) return { algorithm, value: value.toLowerCase() };
    }
  }
  return undefined;
}

function base64ToHex(text: string): string {
  try {
    return Uint8Array.fromBase64(text.split("?")[0]).toHex();
  } catch (error) {
    debug("decoding an integrity value", error);
    return "";
  }
}
