import type { Checksum, Release } from "../../plugin.ts";

/** The content of a go.sum. It has only checksums: go.mod decides the versions. */
export interface Sums {
  /** The zip's `h1` hash by `<module> <version>`; `null` if only the go.mod's hash or another kind is listed. */
  readonly hashes: Map<string, string | null>;
  /** The first line that is not a checksum. */
  malformedLine?: number;
  /** The first line whose hash is of a kind other than `h1`. */
  newerLine?: number;
}

/** Reads a go.sum, a go.work.sum or a record of the checksum database. */
export function parseSums(text: string): Sums {
  const sums: Sums = { hashes: new Map() };
  for (const [index, line] of text.split("\n").entries()) {
    const fields = line.trim().split(/\s+/);
    if (fields[0] === "" || fields[0].startsWith("//")) continue;
    if (fields.length !== 3 || !/^h\d+:./.test(fields[2])) {
      sums.malformedLine ??= index + 1;
      continue;
    }
    const [path, subject, hash] = fields;
    const version = subject.replace(/\/go\.mod$/, "");
    const key = `${path} ${version}`;
    const isKnownKind = hash.startsWith("h1:");
    if (!isKnownKind) sums.newerLine ??= index + 1;
    if (isKnownKind && version === subject) sums.hashes.set(key, hash.slice("h1:".length));
    else if (!sums.hashes.has(key)) sums.hashes.set(key, null);
  }
  return sums;
}

/** The release's checksums: the hash of its zip, if that is listed. */
export function zipChecksums({ name, version }: Release, hashes: Sums["hashes"]): Checksum[] | undefined {
  const value = hashes.get(`${name} ${version}`);
  return value ? [{ algorithm: "h1", value }] : undefined;
}
