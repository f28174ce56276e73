import { dirname, join } from "node:path";
import type { Session } from "../../context/mod.ts";
import { isInFolder, linkWorktree, realPath, relinkSubmodules, tryStat } from "../../io/mod.ts";
import {
  changeEntries,
  packagesIn,
  readBrokenLink,
  readIndex,
  readStore,
  searchStore,
  type StoredPackage,
  type StoredWorktree,
  type StoreEntry,
  syncIndex,
} from "../../store/mod.ts";
import { type StudyError, UsageError } from "../../util/mod.ts";
import { matchEntries, resolveUserPath } from "./select_entries.ts";

/** A worktree or an archive that had a problem. */
export interface RepairResult {
  /** Its folder. */
  readonly worktree: string;
  /** The releases in it. */
  readonly packages: readonly StoredPackage[];
  /** `missing` and `orphaned` are only warnings. If the user named such a worktree, its status is `failed`. */
  readonly status: "repaired" | "missing" | "orphaned" | "failed";
  /** What was wrong, or still is. */
  readonly problem: string;
  /** What to do next. */
  readonly hint: string | null;
}

/** What `repair` did. */
export interface RepairReport {
  /** One for each worktree or archive that had a problem. */
  readonly results: readonly RepairResult[];
  /** `rebuilt` if the index was missing or corrupt; `newer` if a newer release wrote it, and it was left alone. */
  readonly index: "ok" | "rebuilt" | "newer";
}

const HINTS = {
  missing: "if it was moved, run `study-deps repair <new path>`; otherwise `study-deps prune` drops its record",
  orphaned: "its files are kept; if its clone was moved, run `study-deps repair <the clone's path>`",
};

/**
 * Repairs the links between clones and worktrees that were moved by hand, and rebuilds the index. `paths` say where to
 * look outside the study folder: each is a worktree, an archive, a clone, or a folder that contains some.
 */
export async function repair(session: Session, paths: readonly string[] = []): Promise<RepairReport> {
  const { root } = session;
  const isFolder = (path: string): boolean => tryStat(resolveUserPath(session, path))?.isDirectory ?? false;
  const folders = paths.filter(isFolder).map((path) => resolveUserPath(session, path));
  const { state } = readIndex(root);
  const store = await searchStore(session, paths.length ? folders : findMovedAroundCwd(session));
  const { entries } = store;
  const byName = await matchEntries(session, store, paths.filter((path) => !isFolder(path)));
  const isUnder = (top: string, { folder, clone }: StoreEntry): boolean =>
    isInFolder(folder, top) || isInFolder(clone?.folder ?? folder, top);
  const [unknown] = [
    ...[...byName.unmatched].flatMap(([filter, clones]) => clones.length ? [] : filter),
    ...folders.filter((top) => !isInFolder(top, root) && !entries.some((entry) => isUnder(top, entry))),
  ];
  if (unknown !== undefined) {
    throw new UsageError(`there is no worktree, archive or clone of ${root} at \`${unknown}\``, {
      hint: "name the folder that it was moved to",
    });
  }
  if (!tryStat(root)) return { results: [], index: "ok" };

  // An archive that only the search found is repaired by adding it to the index.
  const archives = readStore(root).entries.filter(({ kind }) => kind === "archive");
  const indexed = new Set(archives.map(({ folder }) => realPath(folder)));
  const results = [
    ...await relink(session, entries.filter((entry): entry is StoredWorktree => entry.state === "unlinked")),
    ...entries.filter(({ kind, folder }) => kind === "archive" && !indexed.has(folder))
      .map((entry) => repairResult({ ...entry, problem: "the index did not know where it was" }, "repaired")),
    ...entries.flatMap((entry) =>
      unrepairable(entry, byName.entries.has(entry) || folders.includes(entry.folder)) ?? []
    ),
  ];
  const usable = entries.filter(({ state }) => state === "present" || state === "unlinked");
  await syncIndex(session, store, { folders: usable.map(({ folder }) => folder), refresh: true });
  return { results, index: state === "ok" || state === "newer" ? state : "rebuilt" };
}

/** Finds the worktree that the current folder is in, if it belongs to this study folder and was moved by hand. */
function findMovedAroundCwd({ cwd, root }: Session): string[] {
  let folder = realPath(cwd);
  while (!tryStat(join(folder, ".git")) && dirname(folder) !== folder) folder = dirname(folder);
  const admin = readBrokenLink(folder);
  return admin && isInFolder(realPath(admin), root) ? [folder] : [];
}

function relink(session: Session, worktrees: readonly StoredWorktree[]): Promise<RepairResult[]> {
  const changes = worktrees.map((entry) => ({
    entry,
    async apply(current: StoreEntry): Promise<RepairResult> {
      linkWorktree(entry.admin, entry.folder);
      await relinkSubmodules(session.git, entry.folder, entry.admin);
      return repairResult(current, "repaired");
    },
    fail: ({ message, hint }: StudyError) => repairResult({ ...entry, problem: message }, "failed", hint),
  }));
  return changeEntries(session, changes);
}

/** The result for a missing or orphaned entry; `undefined` for any other. */
function unrepairable(entry: StoreEntry, isNamed: boolean): RepairResult | undefined {
  const { state } = entry;
  if (state !== "missing" && state !== "orphaned") return undefined;
  if (entry.kind === "worktree" && entry.howToLocate) return repairResult(entry, "failed", entry.howToLocate);
  return repairResult(entry, isNamed ? "failed" : state, HINTS[state]);
}

function repairResult(entry: StoreEntry, status: RepairResult["status"], hint?: string): RepairResult {
  const { folder, records, problem = "" } = entry;
  return { worktree: folder, packages: packagesIn(folder, records), status, problem, hint: hint ?? null };
}
