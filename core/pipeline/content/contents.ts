import { Hasher, lfsDigest } from "../../io/mod.ts";
import type { FileVerdict } from "../../model/mod.ts";

/** A placeholder that `git archive` fills in, if the file has the attribute `export-subst`. */
const FORMAT_PLACEHOLDER = /\$Format:[^$\n]{0,500}\$/;
/** What may replace a placeholder: ids, dates, names and refs, but nothing that could end a string and start code. */
const FORMAT_VALUE = /^[\p{L}\p{N}_ .,:+/@<>()-]{0,1000}$/u;
/** What a release tool replaces with the version: `0.0.0-development`, `__VERSION__`, `${project.version}`. */
const VERSION_PLACEHOLDER = /^[\w.+$@%#<>=[\]{}"' -]{0,60}$/;
/** A version such as `1` is part of too much other text to be taken for a stamp. */
const MIN_STAMP_LENGTH = 3;
/** CRLF at most doubles a file's size, and this leaves room for placeholders. A larger file is not decoded. */
const MAX_PLACEHOLDER_BYTES = 100_000;

/** What packaging may have done to one file. */
export interface Substitutions {
  /** Whether it has the attribute `export-subst`. */
  readonly isTemplate: boolean;
  /** The release's version, which may have been stamped into it. */
  readonly version: string | null;
}

/** The status of two files with different bytes, if Git LFS, line ends or placeholders explain the difference. */
export async function compareContents(
  committed: Uint8Array,
  published: Uint8Array,
  { isTemplate, version }: Substitutions,
): Promise<FileVerdict | undefined> {
  const digest = lfsDigest(committed);
  if (digest) {
    const hasher = new Hasher("sha256");
    await hasher.update(published);
    return await hasher.hex() === digest ? "same" : undefined;
  }
  if (committed.includes(0) || published.length > committed.length * 2 + MAX_PLACEHOLDER_BYTES) return undefined;
  const [before, after] = decodeBoth(committed, published).map((text) => text.replaceAll("\r\n", "\n"));
  // Compilers drop a byte order mark, as decoding has, and some the last line's end.
  if (before.replace(/\n$/, "") === after.replace(/\n$/, "")) return "line-ends";
  if (isTemplate && hasOnlyGaps(after, before.split(FORMAT_PLACEHOLDER), FORMAT_VALUE)) return "substituted";
  return version && isStamped(before, after, version) || isStripped(before, after) ? "substituted" : undefined;
}

/** A file's text, with LF line ends. */
export function toText(content: Uint8Array): string {
  return decodeBoth(content)[0].replaceAll("\r\n", "\n");
}

/**
 * Decodes files as the last of them needs: one character a byte if it is not UTF-8, so that no two decode alike. A
 * compiler replaces the bytes that it cannot decode in a source map, as UTF-8 decoding does here.
 */
function decodeBoth(...files: Uint8Array[]): string[] {
  const texts = files.map((bytes) => new TextDecoder().decode(bytes));
  const isUtf8 = !texts.at(-1)?.includes("\ufffd") || hasReplacementBytes(files[files.length - 1]);
  return isUtf8 ? texts : files.map((bytes) => new TextDecoder("latin1").decode(bytes));
}

/** Whether the file itself has U+FFFD, in UTF-8. */
function hasReplacementBytes(content: Uint8Array): boolean {
  return content.some((byte, at) => byte === 0xef && content[at + 1] === 0xbf && content[at + 2] === 0xbd);
}

/** Whether each line that differs has the version where the commit has a placeholder or another version. */
function isStamped(committed: string, published: string, version: string): boolean {
  const bare = version.replace(/^v(?=\d)/, "");
  if (bare.length < MIN_STAMP_LENGTH || !published.includes(bare)) return false;
  const [before, after] = [committed.split("\n"), published.split("\n")];
  const stamp = new RegExp(`["']?${RegExp.escape(bare)}["']?`);
  return before.length === after.length &&
    after.every((line, at) => line === before[at] || hasOnlyGaps(before[at], line.split(stamp), VERSION_PLACEHOLDER));
}

/** Whether the published text is the commit's without its `//` comments and blank lines, as some publishers leave it. */
function isStripped(committed: string, published: string): boolean {
  const [before, after] = [committed, published].map((text) => text.split("\n").filter((line) => line.trim()));
  const code = before.filter((line) => !line.trimStart().startsWith("//"));
  return code.length === after.length && code.length > 0 &&
    code.every((line, at) => line.startsWith(after[at]) && /^(?:\s+\/\/.*)?$/.test(line.slice(after[at].length)));
}

/** Whether `text` is these two or more literals in order, with only what `gap` matches between them. */
function hasOnlyGaps(text: string, [first, ...others]: readonly string[], gap: RegExp): boolean {
  if (!others.length || !text.startsWith(first)) return false;
  let at = first.length;
  for (const [index, literal] of others.entries()) {
    const start = index === others.length - 1 ? text.length - literal.length : text.indexOf(literal, at);
    if (start < at || !text.startsWith(literal, start) || !gap.test(text.slice(at, start))) return false;
    at = start + literal.length;
  }
  return true;
}

/** The ways in which git may have stored a text file: as it is, and with the other line ends if it has any. */
export function withOtherLineEnds(content: Uint8Array): Uint8Array[] {
  if (!content.includes(0x0d) || content.includes(0)) return [content];
  return [content, content.filter((byte, at) => byte !== 0x0d || content[at + 1] !== 0x0a)];
}
