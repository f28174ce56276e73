import type { Session } from "../../context/session.ts";
import { measureDiskUse } from "../../io/files/walk.ts";
import { readCloneState } from "../../pipeline/fetch/state.ts";
import type { StoreContents, StoredClone } from "../../store/contents.ts";
import { packagesIn, type StoredPackage } from "../../store/packages.ts";
import { describeChanges } from "./changes.ts";
import { choose } from "./choose.ts";
import { inParallel } from "./hold.ts";
import { hasFiles, type Place, takeInventory } from "./places.ts";

/** What to work out besides the marks. */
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
  /** The releases that it holds; none for one that was made by hand and never asked for. */
  readonly packages: readonly StoredPackage[];
  /** The lock's reason, `""` for none; `null` if it is not locked. */
  readonly locked: string | null;
  /** Why `prune` would drop its record. */
  readonly prunable: string | null;
  /** Whether it has changed, untracked or ignored files, or that could not be checked. */
  readonly dirty: boolean;
  /** Why it is dirty. */
  readonly changes: readonly string[];
  /** Whether it has been moved off the release's commit. */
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

const STATES = {
  worktree: "present",
  archive: "present",
  vanished: "missing",
  unlinked: "unlinked",
  orphan: "orphaned",
} as const;

/** Lists all of the study folder, or what the names, specs, globs and paths stand for. It makes no request. */
export async function list(
  session: Session,
  filters: readonly string[] = [],
  options: ListOptions = {},
): Promise<ListReport> {
  const inventory = await takeInventory(session);
  const { shelf } = inventory;
  const choice = filters.length ? await choose(session, inventory, filters) : undefined;
  const places = choice ? [...choice.places.keys()] : inventory.places;
  const shownClones = new Set([...places.map(({ clone }) => clone), ...choice?.clones ?? shelf.clones]);
  const usersOf = options.projects ? await usersIn(session, shelf) : () => null;
  const sizeOf = (folder: string): number | null => options.size ? measureDiskUse(folder) : null;
  if (places.some(({ link }) => link)) await session.git.checkVersion();
  return {
    worktrees: await inParallel(session, places, async (place) => ({
      ...entryOf(place, await describeChanges(session, place)),
      projects: usersOf(place),
      size: hasFiles(place) ? sizeOf(place.folder) : options.size ? 0 : null,
    })),
    clones: shelf.clones.filter((clone) => shownClones.has(clone)).map((clone) => ({
      clone: clone.folder,
      repository: repositoryOf(clone),
      adopted: !readCloneState(clone.folder, "origin").isOurs,
      worktrees: clone.worktrees.length,
      size: sizeOf(clone.folder),
    })),
  };
}

async function usersIn(session: Session, shelf: StoreContents): Promise<(place: Place) => string[]> {
  const { readProjects, usersOf } = await import("./projects.ts");
  const projects = await readProjects(session, shelf);
  for (const { folder, unread } of projects) if (unread) session.warn(`the project ${folder} is unread: ${unread}`);
  return ({ records }) => usersOf(projects, records);
}

function entryOf(place: Place, changes: readonly string[]): Omit<ListedWorktree, "projects" | "size"> {
  const { kind, folder, records, clone, link, locked = null, problem = null } = place;
  return {
    worktree: folder,
    kind: kind === "archive" ? "archive" : "worktree",
    state: STATES[kind],
    problem,
    repository: records[0]?.repository ?? (clone ? repositoryOf(clone) : null),
    clone: clone?.folder ?? null,
    commit: link?.head ?? null,
    branch: link?.branch ?? null,
    packages: packagesIn(folder, records),
    locked,
    prunable: place.kind === "vanished" && !place.toSettle && locked === null ? problem : null,
    dirty: changes.length > 0,
    changes,
    offRelease: link !== undefined && records.some(({ commit }) => commit !== link.head),
  };
}

function repositoryOf({ remotes }: StoredClone): string | null {
  return [...remotes.values()][0]?.url ?? null;
}
