import { lazy } from "../../util/mod.ts";

const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/**
 * Decodes every file and reply: UTF-8 and UTF-16 with or without a byte order mark, UTF-32 with one, and otherwise
 * Windows-1252. Line endings become `\n`.
 */
export function decode(bytes: Uint8Array): string {
  let text = decodeCharacters(bytes);
  if (text.includes("\r")) text = text.replace(/\r+\n|\r/g, "\n");
  // Concatenated files have byte order marks in the middle, and DOS tools end a file with Ctrl-Z.
  if (text.includes("\ufeff")) text = text.replace(/^\ufeff+/gm, "");
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

function decodeCharacters(bytes: Uint8Array): string {
  const [a, b, c, d] = bytes;
  if (a === 0xff && b === 0xfe && c === 0 && d === 0) return decodeUtf32(bytes, true);
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return decodeUtf32(bytes, false);
  if (a === 0xff && b === 0xfe || a && b === 0 && c && d === 0) return new TextDecoder("utf-16le").decode(bytes);
  if (a === 0xfe && b === 0xff || a === 0 && b && c === 0 && d) return new TextDecoder("utf-16be").decode(bytes);
  if (a === 0xef && b === 0xbb && c === 0xbf) return new TextDecoder().decode(bytes);
  return decodeUtf8OrLatin1(bytes);
}

/** Decodes as UTF-8 if the bytes are valid UTF-8, and otherwise as Windows-1252, in which any bytes are valid. */
export function decodeUtf8OrLatin1(bytes: Uint8Array): string {
  try {
    return strictUtf8.decode(bytes);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let text = "";
  for (let at = 4; at + 4 <= bytes.length; at += 4) {
    const point = view.getUint32(at, littleEndian);
    text += String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd);
  }
  return text;
}

/** Returns a function from an offset to its line number, from 1. The text is indexed on first use. */
export function lineFinder(text: string): (offset: number) => number {
  const ends = lazy(() => Array.from(text.matchAll(/\n/g), ({ index }) => index));
  return (offset) => {
    let [low, high] = [0, ends().length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (ends()[middle] < offset) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  };
}

/** The line of the first merge-conflict marker, if the text contains a whole conflict. */
export function conflictLine(text: string): number | undefined {
  if (!text.includes("<<<<<<<")) return undefined;
  const start = /^<{7}(?: |$)/m.exec(text);
  return start && /^(?:={7}$|>{7}(?: |$))/m.test(text.slice(start.index)) ? lineFinder(text)(start.index) : undefined;
}
