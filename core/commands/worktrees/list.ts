import type { Session } from "../../context/mod.ts";
import { type Head, measureDiskUse, readHead } from "../../io/mod.ts";
import { readCloneState } from "../../pipeline/mod.ts";
import {
  findChanges,
  inParallel,
  packagesIn,
  searchStore,
  type StoreContents,
  type StoredClone,
  type StoredPackage,
  type StoreEntry,
} from "../../store/mod.ts";
import { ignore, lazy } from "../../util/mod.ts";
import { listChanges } from "./changes.ts";
import { matchEntries } from "./select_entries.ts";

/** The slower details to add to the list. */
export interface ListOptions {
  /** Measure the disk use. */
  readonly size?: boolean;
  /** Read the known projects, to say which use each worktree. */
  readonly projects?: boolean;
}

/** A worktree or a published archive. */
export interface ListedWorktree {
  /** Its folder. */
  readonly worktree: string;
  /** Whether it is a git worktree or a published archive. */
  readonly kind: "worktree" | "archive";
  /** `missing`: the folder is gone. `unlinked`: moved by hand, and in need of repair. `orphaned`: git has no record. */
  readonly state: "present" | "missing" | "unlinked" | "orphaned";
  /** What is wrong, unless it is `present`. */
  readonly problem: string | null;
  /** The repository's address. */
  readonly repository: string | null;
  /** Its clone's folder. */
  readonly clone: string | null;
  /** The commit that it is at now. */
  readonly commit: string | null;
  /** The branch that it is on; `null` if it is detached. */
  readonly branch: string | null;
  /** The releases in it; none for a worktree that the user made and that study-deps has never used. */
  readonly packages: readonly StoredPackage[];
  /** The reason for its lock, or `""` if none was given; `null` if it is not locked. */
  readonly locked: string | null;
  /** Why `prune` would drop its record. */
  readonly prunable: string | null;
  /** Whether it has changed, untracked or ignored files, or that could not be checked. */
  readonly dirty: boolean;
  /** Why it is dirty. */
  readonly changes: readonly string[];
  /** Whether it is at a different commit from the release's. */
  readonly offRelease: boolean;
  /** The projects that depend on it; `null` unless asked for. */
  readonly projects: readonly string[] | null;
  /** The bytes that it takes on disk; `null` unless asked for. */
  readonly size: number | null;
}

/** A repository's clone. */
export interface ListedClone {
  /** Its folder. */
  readonly clone: string;
  /** The repository's address. */
  readonly repository: string | null;
  /** Whether the user made it. */
  readonly adopted: boolean;
  /** How many worktrees git has a record of. */
  readonly worktrees: number;
  /** The bytes that it takes on disk; `null` unless asked for. */
  readonly size: number | null;
}

/** What is in the study folder. */
export interface ListReport {
  /** The worktrees and published archives, by path. */
  readonly worktrees: readonly ListedWorktree[];
  /** Their clones, and those that have no worktree. */
  readonly clones: readonly ListedClone[];
}

/** Lists the whole study folder, or what the names, specs, globs and paths match. It makes no request. */
export async function list(
  session: Session,
  filters: readonly string[] = [],
  options: ListOptions = {},
): Promise<ListReport> {
  const store = await searchStore(session);
  const selection = filters.length ? await matchEntries(session, store, filters) : undefined;
  const entries = selection ? [...selection.entries.keys()] : store.entries;
  const shownClones = new Set([...entries.map(({ clone }) => clone), ...selection?.clones ?? store.clones]);
  const projectsFor = options.projects ? await loadProjects(session, store) : () => null;
  const measure = (folder: string): number | null => options.size ? measureDiskUse(folder) : null;
  if (entries.some(({ kind }) => kind === "worktree")) await session.git.checkVersion();
  return {
    worktrees: await inParallel(session, entries, async (entry) => ({
      ...await describeEntry(session, entry),
      projects: projectsFor(entry),
      size: options.size && entry.state === "missing" ? 0 : measure(entry.folder),
    })),
    clones: store.clones.filter((clone) => shownClones.has(clone)).map((clone) => ({
      clone: clone.folder,
      repository: firstRemoteUrl(clone),
      adopted: !readCloneState(clone.folder, "origin").isOurs,
      worktrees: clone.worktrees.length,
      size: measure(clone.folder),
    })),
  };
}

/** Scans the known projects, and returns a function that gives those that use an entry. */
async function loadProjects(session: Session, store: StoreContents): Promise<(entry: StoreEntry) => string[]> {
  const { projectsUsing, readProjects } = await import("./projects.ts");
  const projects = await readProjects(session, store);
  for (const { folder, unread } of projects) {
    if (unread) session.warn(`the project ${folder} could not be read: ${unread}`);
  }
  return ({ records }) => projectsUsing(projects, records);
}

async function describeEntry(session: Session, entry: StoreEntry): Promise<Omit<ListedWorktree, "projects" | "size">> {
  const { kind, state, folder, records, clone, locked = null, problem = null } = entry;
  const worktree = entry.kind === "worktree" ? entry : undefined;
  const find = lazy(() => findChanges(session, entry));
  const changes = await listChanges(session, entry, find);
  // If git cannot read it, `changes` says so.
  const head: Head | undefined = worktree && await readHead(session.git, worktree.admin).catch(ignore("reading HEAD"));
  const edits = await find().catch(ignore("finding edits"));
  // A proof is of a commit, so it says nothing of a worktree that is elsewhere or cannot be read.
  const asFound = records.map((record) =>
    record.commit === head?.commit && edits ? record : { ...record, proofs: undefined }
  );
  return {
    worktree: folder,
    kind: kind === "archive" ? "archive" : "worktree",
    state,
    problem,
    repository: records[0]?.repository ?? (clone ? firstRemoteUrl(clone) : null),
    clone: clone?.folder ?? null,
    commit: head?.commit ?? null,
    branch: head?.branch ?? null,
    packages: packagesIn(folder, asFound, edits),
    locked,
    prunable: state === "missing" && !worktree?.howToLocate && locked === null ? problem : null,
    dirty: changes.length > 0,
    changes,
    offRelease: head !== undefined && records.some(({ commit }) => commit !== head.commit),
  };
}

function firstRemoteUrl({ remotes }: StoredClone): string | null {
  return [...remotes.values()][0]?.url ?? null;
}
