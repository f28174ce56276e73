import type { Project } from "../../plugin.ts";
import { declaredManager, type Lockfile, readDenoLockfile, readNodeLocks } from "./lockfile.ts";
import type { Declared } from "./manifest.ts";
import { quoted, type Reporter } from "./reporter.ts";
import { type Match, matchAll, type MatchContext } from "./resolve.ts";
import type { Member } from "./workspace.ts";

/** Every declaration with its lock's answer, and the locks in force. */
export interface Locked {
  readonly matches: readonly Match[];
  readonly lockfiles: readonly Lockfile[];
}

/** Decides which lock governs each declaration, and holds it against that lock. */
export async function applyLocks(
  project: Project,
  members: readonly Member[],
  declarations: readonly Declared[],
  context: MatchContext,
  report: Reporter,
): Promise<Locked> {
  const [root] = members;
  const imports = declarations.filter(({ section }) => section === "imports");
  const packages = declarations.filter(({ section }) => section !== "imports");
  const atRoot = root.node || members.length > 1 ? await readNodeLocks(project, "", context) : [];
  const usesDeno = root.deno !== undefined || imports.length > 0;
  const deno = usesDeno || atRoot.length === 0 ? await readDenoLockfile(project, root, context) : undefined;

  const parts: Locked[] = [];
  const apply = (declared: readonly Declared[], lockfile: Lockfile | undefined): Locked => (
    { matches: matchAll(declared, lockfile, context), lockfiles: lockfile ? [lockfile] : [] }
  );
  const choose = (declared: readonly Declared[], candidates: readonly Lockfile[]): Locked =>
    chooseAmong(candidates.map((lockfile) => apply(declared, lockfile)), root, report) ?? apply(declared, undefined);

  if (atRoot.length > 0) parts.push(choose(packages, atRoot));
  else if (deno) parts.push(choose(packages, [deno]));
  else {
    // With no shared lock, each member may keep its own.
    for (const [folder, declared] of Map.groupBy(packages, ({ folder }) => folder)) {
      parts.push(choose(declared, folder ? await readNodeLocks(project, folder, context) : []));
    }
  }
  if (usesDeno) parts.push(apply(imports, deno));
  return {
    matches: parts.flatMap(({ matches }) => matches),
    lockfiles: [...new Set(parts.flatMap(({ lockfiles }) => lockfiles))],
  };
}

/** Of rival locks: the declared package manager's, else the one most in step with the manifests. */
function chooseAmong(options: readonly Locked[], root: Member, report: Reporter): Locked | undefined {
  const manager = declaredManager(root);
  const faults = ({ matches, lockfiles: [{ lock, file }] }: Locked): number => {
    if (!lock) return Number.MAX_SAFE_INTEGER;
    // npm ignores package-lock.json beside a shrinkwrap.
    const isShadowed = file.endsWith("package-lock.json") &&
      options.some((other) => fileOf(other).includes("shrinkwrap"));
    return isShadowed ? Number.MAX_SAFE_INTEGER : matches.filter(({ drift }) => drift).length;
  };
  const declared = options.filter(({ lockfiles }) => lockfiles[0].manager === manager);
  const chosen = (declared.length > 0 ? declared : options).toSorted((a, b) => faults(a) - faults(b)).at(0);
  if (chosen && options.length > 1) {
    const others = options.filter((option) => option !== chosen).map(fileOf);
    report({
      code: "rival-locks",
      file: fileOf(chosen),
      message: `is the lock that was read, but the project also has ${others.join(" and ")}`,
      fix: `keep one lock: git rm ${others.map(quoted).join(" ")}`,
    });
  }
  return chosen;
}

function fileOf({ lockfiles }: Locked): string {
  return lockfiles[0].file;
}
