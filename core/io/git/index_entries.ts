import { dirname } from "node:path";
import { listFolder } from "../files/disk.ts";
import { tryFile } from "../files/fs.ts";
import type { Git, GitOptions } from "./git.ts";

/** An entry of git's index whose changes `git status` may not show. */
export interface UnwatchedEntry {
  readonly path: string;
  readonly id: string;
  readonly kind: "file" | "link" | "submodule";
}

const KINDS = new Map<string, UnwatchedEntry["kind"]>([["120000", "link"], ["160000", "submodule"]]);

/** The submodules of a checkout, and its files that are marked assume-unchanged or skip-worktree. */
export async function listUnwatchedEntries(git: Git, options: GitOptions): Promise<UnwatchedEntry[]> {
  const listing = await git.text(["ls-files", "-z", "-v", "--stage"], options);
  return listing.split("\0").flatMap((line) => {
    const [tag, mode, id] = line.split(" ", 3);
    const kind = KINDS.get(mode) ?? "file";
    return kind === "submodule" || /^[Sa-z]$/.test(tag) ? { kind, id, path: line.slice(line.indexOf("\t") + 1) } : [];
  });
}

// The layout of an index entry, from gitformat-index(5). `MARKS` is the assume-unchanged and extended flags.
const [HEADER_BYTES, MODE_AT, FLAGS_AT, NAME_AT] = [12, 24, 60, 62];
const [SUBMODULE_MODE, MARKS, NAME_LENGTH] = [0o160000, 0xc000, 0xfff];

/**
 * True if the index certainly has no {@linkcode UnwatchedEntry}. Reading the file directly saves a git process for
 * nearly every worktree. Any layout but the usual one (version 2, SHA-1, not split) gives false.
 */
export function isPlainIndex(file: string): boolean {
  if (listFolder(dirname(file)).some(({ name }) => name.startsWith("sharedindex."))) return false;
  return tryFile(`reading ${file}`, () => {
    const bytes = Deno.readFileSync(file);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    if (view.getUint32(4) !== 2) return false;
    for (let left = view.getUint32(8), at = HEADER_BYTES; left > 0; left--) {
      const flags = view.getUint16(at + FLAGS_AT);
      const length = NAME_AT + (flags & NAME_LENGTH);
      if (flags & MARKS || view.getUint32(at + MODE_AT) === SUBMODULE_MODE) return false;
      if (bytes.indexOf(0, at + NAME_AT) !== at + length) return false;
      at += (length + 8) & ~7;
    }
    return true;
  }) ?? false;
}
