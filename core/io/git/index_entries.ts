import { join } from "node:path";
import { listFolder } from "../files/disk.ts";
import { tryFile } from "../files/fs.ts";
import { readRepositoryConfig } from "./config.ts";
import type { Git } from "./git.ts";
import { inGitDir } from "./head.ts";

/** A file, a symbolic link or a submodule, in git's index or in a commit. */
export interface TrackedEntry {
  readonly path: string;
  readonly id: string;
  /** In octal, as git prints it. */
  readonly mode: string;
  /** Whether it is marked skip-worktree, as all that a sparse checkout leaves out is. */
  readonly isSkipped?: boolean;
}

export const MODES = { executable: "100755", link: "120000", submodule: "160000" } as const;

/** Lists the index of a checkout. A path with a conflict comes once for each side. */
export async function listIndex(git: Git, gitDir: string, folder: string): Promise<TrackedEntry[]> {
  const plain = readPlainIndex(gitDir);
  if (plain) return plain;
  const listing = await git.text(["ls-files", "-z", "-t", "--stage"], inGitDir(gitDir, folder));
  return [...listing.matchAll(/(\S) (\d+) (\w+) \d\t([^\0]+)\0/g)]
    .map(([, tag, mode, id, path]) => ({ path, id, mode, isSkipped: tag === "S" }));
}

/** Lists everything in a commit but its folders. */
export async function listCommit(git: Git, gitDir: string, commit: string): Promise<TrackedEntry[]> {
  const listing = await git.text(["ls-tree", "-r", "-z", "--full-tree", commit], inGitDir(gitDir));
  return [...listing.matchAll(/(\d+) \w+ (\w+)\t([^\0]+)\0/g)].map(([, mode, id, path]) => ({ path, id, mode }));
}

// The layout of an index entry, from gitformat-index(5).
const [HEADER_BYTES, MODE_AT, ID_AT, FLAGS_AT, NAME_AT] = [12, 24, 40, 60, 62];
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Reads an index in the usual layout: version 2, SHA-1, not split. That saves a git process for nearly every worktree. */
function readPlainIndex(gitDir: string): TrackedEntry[] | undefined {
  if ((readRepositoryConfig(gitDir)?.values.get("extensions.objectformat") ?? "sha1") !== "sha1") return undefined;
  if (listFolder(gitDir).some(({ name }) => name.startsWith("sharedindex."))) return undefined;
  return tryFile(`reading the index in ${gitDir}`, () => {
    const bytes = Deno.readFileSync(join(gitDir, "index"));
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    if (view.getUint32(4) !== 2) return undefined;
    const entries: TrackedEntry[] = [];
    for (let left = view.getUint32(8), at = HEADER_BYTES; left > 0; left--) {
      const end = bytes.indexOf(0, at + NAME_AT);
      if (end < 0) return undefined;
      entries.push({
        path: decoder.decode(bytes.subarray(at + NAME_AT, end)),
        id: bytes.subarray(at + ID_AT, at + FLAGS_AT).toHex(),
        mode: view.getUint32(at + MODE_AT).toString(8),
      });
      at += (end - at + 8) & ~7;
    }
    return entries;
  });
}
