import { LIMITS, overLimit, printable, StudyError } from "../../util/mod.ts";

/** A file's content. */
export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** One entry of an archive of any format. Its content can be read only until the next entry is asked for. */
export interface Entry {
  /** The name as the archive has it. */
  readonly name: string;
  readonly kind: "file" | "folder" | "symlink" | "hardlink" | "special";
  readonly isExecutable: boolean;
  /** What a link points to. */
  readonly target?: string;
  readonly content: Chunks;
}

/** The error for a malformed or unsafe archive. `label` names the archive. */
export function badArchive(label: string, what: string): StudyError {
  return new StudyError(printable(`the archive ${label} ${what}`), {
    hint: "name the package's repository with `--repo`, or report this to whoever publishes it",
  });
}

/** Counts an archive's entries and unpacked bytes, and throws when either exceeds its limit. */
export class UnpackCounter {
  #entries = 0;
  #bytes = 0;

  constructor(readonly label: string) {}

  add(entries: number, bytes: number): void {
    this.#entries += entries;
    this.#bytes += bytes;
    if (this.#entries > LIMITS.archiveEntries) {
      throw overLimit(`the archive ${this.label}`, LIMITS.archiveEntries, "entries");
    }
    if (this.#bytes > LIMITS.unpackedBytes) throw overLimit(`the unpacked size of ${this.label}`, LIMITS.unpackedBytes);
  }
}
