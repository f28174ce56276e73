import type { LockMismatch, Project } from "../../plugin.ts";
import { declaredManager, type Lockfile, readDenoLockfile, readNodeLocks } from "./lockfile.ts";
import { LOCAL } from "./locks/entry.ts";
import type { Entry, LockContext } from "./locks/types.ts";
import type { Declared } from "./manifest.ts";
import { admits } from "./versions.ts";
import type { Member } from "./workspace.ts";

/** What resolving a declaration needs besides the lockfile. */
interface ResolveContext extends LockContext {
  /** The version of each package of the workspace, under `npm:name` or `jsr:name`. */
  readonly internal: ReadonlyMap<string, string | null>;
}

/** A declaration with its entry in the lockfile. */
export interface Resolution {
  readonly declared: Declared;
  readonly lockfile?: Lockfile;
  readonly entry?: Entry;
  /** Whether it is a path or a member of the workspace. */
  readonly isInternal: boolean;
  /** How the lockfile disagrees with it, if it does. */
  readonly mismatch?: LockMismatch;
}

/** Looks declarations up in their lockfile, if they have one. */
function resolveAll(
  all: readonly Declared[],
  lockfile: Lockfile | undefined,
  context: ResolveContext,
): Resolution[] {
  const resolutions = all.map((declared) => ({ declared, lockfile, ...resolveOne(declared, lockfile, context) }));
  const declarationKey = ({ file, key }: Declared): string => `${file}\0${key}`;
  const installed = new Map(
    resolutions.filter(({ declared, mismatch, entry }) => declared.category !== "peer" && entry && !mismatch)
      .map((resolution) => [declarationKey(resolution.declared), resolution]),
  );
  return resolutions.map((resolution) => {
    const { declared } = resolution;
    const own = installed.get(declarationKey(declared));
    // A name in two sections is installed once, by one of its ranges.
    if (resolution.mismatch && own) {
      return { ...resolution, entry: own.entry, isInternal: own.isInternal, mismatch: undefined };
    }
    if (declared.category !== "peer" || resolution.isInternal) return resolution;
    const atRoot = installed.get(declarationKey({ ...declared, file: "package.json" }));
    const entry = [own?.entry, resolution.entry, atRoot?.entry].find((entry) =>
      entry && fits(declared, entry, context)
    );
    return { ...resolution, entry, isInternal: entry?.isLocal === true };
  });
}

function resolveOne(
  declared: Declared,
  lockfile: Lockfile | undefined,
  context: ResolveContext,
): Pick<Resolution, "entry" | "isInternal" | "mismatch"> {
  const { specifier, key, category } = declared;
  if (specifier.kind === "local") return { entry: LOCAL, isInternal: true };
  const lock = lockfile?.lock;
  const relative = lockfile?.folder ? { ...declared, folder: "" } : declared;
  let found = lock?.find(relative);
  if (found?.isLocal) return { entry: found, isInternal: true };
  // Deno prefers a workspace member to a locked package. The other managers record their choice in the lockfile.
  if ((!found || lockfile?.manager === "deno") && isMember(declared, context)) {
    return { entry: LOCAL, isInternal: true };
  }
  if (!lock) return { isInternal: false };
  if (category === "peer" || specifier.kind === "unknown") return { entry: found, isInternal: false };

  const isAllowed = found !== undefined && (context.overrides.has(key) || fits(declared, found, context));
  // A package that is locked only as an indirect dependency does not belong to this declaration.
  if (!isAllowed && lock.declaredKeys?.(relative.folder)?.has(key) === false) found = undefined;
  const entry = found ?? lock.nearest?.(relative);
  // An optional package that could not be fetched is left out of some lockfiles.
  const isStale = lock.isStale?.(relative) ?? (entry ? !isAllowed : category !== "optional");
  const isAnother = entry && !isAllowed && specifier.kind === "registry" && specifier.name !== entry.name;
  return {
    entry: isAnother ? undefined : entry,
    isInternal: false,
    mismatch: isStale ? describeMismatch(declared, entry) : undefined,
  };
}

function describeMismatch({ key, specifier }: Declared, entry: Entry | undefined): LockMismatch {
  if (!entry) return { kind: "missing", name: key };
  const wanted = specifier.kind === "registry" ? specifier.range : "another source";
  return { kind: "changed", name: key, wanted, locked: entry.version ?? "a commit" };
}

function fits({ specifier }: Declared, entry: Entry, { semver }: ResolveContext): boolean {
  if (entry.isLocal) return true;
  if (specifier.kind === "registry") {
    return specifier.name === entry.name && admits(semver, specifier.range, entry.version);
  }
  if (specifier.kind !== "git") return true;
  if (entry.source?.kind !== "git") return entry.source?.kind === "url";
  const [asked, locked] = [specifier.commit ?? "", entry.source.commit ?? ""];
  return asked.startsWith(locked) || locked.startsWith(asked);
}

function isMember({ specifier, key, section, category }: Declared, { internal, semver }: ResolveContext): boolean {
  // An alias in package.json always means the registry.
  if (specifier.kind !== "registry" || (section !== "imports" && specifier.name !== key)) return false;
  const version = internal.get(`${specifier.ecosystem ?? "npm"}:${specifier.name}`);
  return version !== undefined && (category === "peer" || admits(semver, specifier.range, version));
}

/** Every declaration with its lockfile's entry, and the lockfiles in use. */
export interface ResolvedProject {
  readonly resolutions: readonly Resolution[];
  readonly lockfiles: readonly Lockfile[];
}

/** Decides which lockfile governs each declaration, and looks the declaration up in it. */
export async function applyLocks(
  project: Project,
  members: readonly Member[],
  declarations: readonly Declared[],
  context: ResolveContext,
): Promise<ResolvedProject> {
  const [root] = members;
  const imports = declarations.filter(({ section }) => section === "imports");
  const packages = declarations.filter(({ section }) => section !== "imports");
  const atRoot = root.node || members.length > 1 ? await readNodeLocks(project, "", context) : [];
  const usesDeno = root.deno !== undefined || imports.length > 0;
  const deno = usesDeno || atRoot.length === 0 ? await readDenoLockfile(project, root, context) : undefined;

  const parts: ResolvedProject[] = [];
  const apply = (declared: readonly Declared[], lockfile: Lockfile | undefined): ResolvedProject => (
    { resolutions: resolveAll(declared, lockfile, context), lockfiles: lockfile ? [lockfile] : [] }
  );
  const choose = (declared: readonly Declared[], candidates: readonly Lockfile[]): ResolvedProject =>
    chooseAmong(candidates.map((lockfile) => apply(declared, lockfile)), root, project) ?? apply(declared, undefined);

  if (atRoot.length > 0) parts.push(choose(packages, atRoot));
  else if (deno) parts.push(choose(packages, [deno]));
  else {
    // With no shared lockfile, each member may keep its own.
    for (const [folder, declared] of Map.groupBy(packages, ({ folder }) => folder)) {
      parts.push(choose(declared, folder ? await readNodeLocks(project, folder, context) : []));
    }
  }
  if (usesDeno) parts.push(apply(imports, deno));
  return {
    resolutions: parts.flatMap(({ resolutions }) => resolutions),
    lockfiles: [...new Set(parts.flatMap(({ lockfiles }) => lockfiles))],
  };
}

/** Chooses among several lockfiles: the declared package manager's, or else the one with the fewest mismatches. */
function chooseAmong(options: readonly ResolvedProject[], root: Member, project: Project): ResolvedProject | undefined {
  const manager = declaredManager(root);
  const countMismatches = ({ resolutions, lockfiles: [{ lock, file }] }: ResolvedProject): number => {
    if (!lock) return Number.MAX_SAFE_INTEGER;
    // npm ignores package-lock.json beside a shrinkwrap.
    const isShadowed = file.endsWith("package-lock.json") &&
      options.some((other) => lockPath(other).includes("shrinkwrap"));
    return isShadowed ? Number.MAX_SAFE_INTEGER : resolutions.filter(({ mismatch }) => mismatch).length;
  };
  const declared = options.filter(({ lockfiles }) => lockfiles[0].manager === manager);
  const chosen = (declared.length > 0 ? declared : options).toSorted((a, b) => countMismatches(a) - countMismatches(b))
    .at(0);
  if (chosen && options.length > 1) {
    const others = options.filter((option) => option !== chosen).map(lockPath);
    project.report({ code: "rival-locks", file: lockPath(chosen), used: lockPath(chosen), ignored: others });
  }
  return chosen;
}

function lockPath({ lockfiles }: ResolvedProject): string {
  return lockfiles[0].file;
}
