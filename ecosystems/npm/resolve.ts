import type { LockMismatch } from "../../plugin.ts";
import { declaredManager, type Lockfile, type Manager, readDenoLockfile, readNodeLocks } from "./lockfile.ts";
import { admits, LOCAL } from "./locks/entry.ts";
import type { Entry, LockContext } from "./locks/types.ts";
import type { Declared } from "./manifest.ts";
import type { Override } from "./overrides.ts";
import type { Member, Workspace } from "./workspace.ts";

/** What is known of a project before its lockfiles are read. */
interface ScanContext extends LockContext, Workspace {
  readonly members: readonly Member[];
  readonly overrides: readonly Override[];
  /** The packages whose peer ranges are not checked. A name may end in `*`. */
  readonly ignoredPeers: readonly string[];
  /** The version of each package of the workspace, under `npm:name` or `jsr:name`. */
  readonly internal: ReadonlyMap<string, string | null>;
}

/** A project with every declaration looked up in its lockfile. */
export interface ResolvedProject extends ScanContext {
  readonly resolutions: readonly Resolution[];
  /** The lockfiles in use, each with the declarations that it governs. */
  readonly lockfiles: ReadonlyMap<Lockfile, Resolution[]>;
  /** The package manager that the project uses, as far as its files say. */
  readonly manager: Manager;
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

/** Decides which lockfile governs each declaration, and looks the declaration up in it. */
export async function applyLocks(declarations: readonly Declared[], context: ScanContext): Promise<ResolvedProject> {
  const { root, members, pnpm, yarn } = context;
  const imports = declarations.filter(({ section }) => section === "imports");
  const packages = declarations.filter(({ section }) => section !== "imports");
  const atRoot = root.node || members.length > 1 ? await readNodeLocks("", context) : [];
  const usesDeno = root.deno !== undefined || imports.length > 0;
  const deno = usesDeno || atRoot.length === 0 ? await readDenoLockfile(root, context) : undefined;

  const groups: [Declared[], Lockfile | undefined][] = [];
  if (atRoot.length > 0 || deno) groups.push([packages, chooseLockfile(packages, atRoot, context) ?? deno]);
  else {
    // With no shared lockfile, each member may keep its own.
    for (const [folder, declared] of Map.groupBy(packages, ({ folder }) => folder)) {
      groups.push([declared, chooseLockfile(declared, folder ? await readNodeLocks(folder, context) : [], context)]);
    }
  }
  if (usesDeno) groups.push([imports, deno]);
  const resolutions = groups.flatMap(([declared, lockfile]) => resolveAll(declared, lockfile, context));
  const byLock = Map.groupBy(resolutions, ({ lockfile }) => lockfile);
  const used = groups.flatMap(([, lockfile]) => lockfile ?? []);
  const lockfiles = new Map(used.map((lockfile) => [lockfile, byLock.get(lockfile) ?? []]));
  const bySettings = pnpm ? "pnpm" : yarn ? "yarn" : root.deno ? "deno" : "npm";
  return { ...context, resolutions, lockfiles, manager: used[0]?.manager ?? declaredManager(root) ?? bySettings };
}

/** Chooses among several lockfiles: the declared package manager's, or else the one with the fewest mismatches. */
function chooseLockfile(declared: Declared[], candidates: Lockfile[], context: ScanContext): Lockfile | undefined {
  if (candidates.length < 2) return candidates[0];
  const hasShrinkwrap = candidates.some(({ file }) => file.includes("shrinkwrap"));
  const countMismatches = (lockfile: Lockfile): number => {
    // npm ignores package-lock.json beside a shrinkwrap.
    if (!lockfile.lock || (hasShrinkwrap && lockfile.file.endsWith("package-lock.json"))) {
      return Number.MAX_SAFE_INTEGER;
    }
    return resolveAll(declared, lockfile, context).filter(({ mismatch }) => mismatch).length;
  };
  const own = candidates.filter(({ manager }) => manager === declaredManager(context.root));
  const [chosen] = (own.length > 0 ? own : candidates).toSorted((a, b) => countMismatches(a) - countMismatches(b));
  const ignored = candidates.filter((lockfile) => lockfile !== chosen).map(({ file }) => file);
  context.project.report({ code: "rival-locks", file: chosen.file, used: chosen.file, ignored });
  return chosen;
}

/** Looks declarations up in their lockfile, if they have one. */
function resolveAll(all: readonly Declared[], lockfile: Lockfile | undefined, context: ScanContext): Resolution[] {
  const resolutions = all.map((declared) => resolveOne(declared, lockfile, context));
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
    const entry = [own?.entry, resolution.entry, atRoot?.entry].find((each) => each && fits(declared, each, context));
    return { ...resolution, entry, isInternal: entry?.isLocal === true };
  });
}

function resolveOne(declared: Declared, lockfile: Lockfile | undefined, context: ScanContext): Resolution {
  const { specifier, key, category } = declared;
  const lock = lockfile?.lock;
  const relative = lockfile?.folder ? { ...declared, folder: "" } : declared;
  let found = specifier.kind === "local" ? LOCAL : lock?.find(relative);
  // Deno prefers a workspace member to a locked package. The other managers record their choice in the lockfile.
  if ((!found || lockfile?.manager === "deno") && isMember(declared, context)) found = LOCAL;
  if (!lock || found?.isLocal || category === "peer" || specifier.kind === "unknown") {
    return { declared, lockfile, entry: found, isInternal: found?.isLocal === true };
  }

  const isAllowed = found !== undefined && (context.forced.has(key) || fits(declared, found, context));
  // A package that is locked only as an indirect dependency does not belong to this declaration.
  if (!isAllowed && lock.declaredKeys?.(relative.folder)?.has(key) === false) found = undefined;
  const entry = found ?? lock.nearest?.(relative);
  // An optional package that could not be fetched is left out of some lockfiles.
  const isStale = lock.isStale?.(relative) ?? (entry ? !isAllowed : category !== "optional");
  const isAnother = entry && !isAllowed && specifier.kind === "registry" && specifier.name !== entry.name;
  const mismatch = isStale ? describeMismatch(declared, entry) : undefined;
  return { declared, lockfile, entry: isAnother ? undefined : entry, isInternal: false, mismatch };
}

function describeMismatch({ key, specifier }: Declared, entry: Entry | undefined): LockMismatch {
  if (!entry) return { kind: "missing", name: key };
  const wanted = specifier.kind === "registry" ? specifier.range : "another source";
  return { kind: "changed", name: key, wanted, locked: entry.version ?? "a commit" };
}

function fits({ specifier }: Declared, entry: Entry, { semver }: ScanContext): boolean {
  if (entry.isLocal) return true;
  if (specifier.kind === "registry") {
    return specifier.name === entry.name && admits(semver, specifier.range, entry.version);
  }
  if (specifier.kind !== "git") return true;
  if (entry.source?.kind !== "git") return entry.source?.kind === "url";
  const [asked, locked] = [specifier.commit ?? "", entry.source.commit ?? ""];
  return asked.startsWith(locked) || locked.startsWith(asked);
}

function isMember({ specifier, key, section, category }: Declared, { internal, semver }: ScanContext): boolean {
  // An alias in package.json always means the registry.
  if (specifier.kind !== "registry" || (section !== "imports" && specifier.name !== key)) return false;
  const version = internal.get(`${specifier.ecosystem ?? "npm"}:${specifier.name}`);
  return version !== undefined && (category === "peer" || admits(semver, specifier.range, version));
}
