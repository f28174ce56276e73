import type { Locked } from "./lock_choice.ts";
import { addCommand, declaredManager, type Lockfile, type Manager } from "./lockfile.ts";
import { exactVersion } from "./names.ts";
import type { Override } from "./overrides.ts";
import { listed, quoted, type Reporter } from "./reporter.ts";
import type { Match } from "./resolve.ts";
import { withoutCredentials } from "./sources.ts";
import { parseImport } from "./specifier.ts";
import type { Member, Workspace } from "./workspace.ts";

type Drift = [manifest: string, drift: string];

/** The package manager that the project uses, as far as its files say. */
export function managerOf({ root, pnpm, yarn }: Workspace, { lockfiles }: Locked): Manager {
  return lockfiles[0]?.manager ?? declaredManager(root) ?? (pnpm ? "pnpm" : yarn ? "yarn" : root.deno ? "deno" : "npm");
}

/** Reports locks that are missing, binary, too new, or out of step with the manifests. */
export function reportLocks(
  locked: Locked,
  members: readonly Member[],
  overrides: readonly Override[],
  manager: Manager,
  report: Reporter,
): void {
  const unlocked = locked.matches.find((match) => !match.lockfile && !match.isInternal)?.declared;
  if (unlocked) {
    const isImport = unlocked.section === "imports";
    const file = (isImport ? members[0].deno : members[0].node)?.file ?? unlocked.file;
    const message = "has no lockfile, so its versions are not settled";
    report({ code: "no-lock", file, message, fix: `${isImport ? "deno" : manager} install` });
  }
  const byLock = Map.groupBy(locked.matches, ({ lockfile }) => lockfile);
  for (const lockfile of locked.lockfiles) {
    const { file, lock } = lockfile;
    if (file.endsWith(".lockb")) {
      const fix = "bun install --save-text-lockfile --frozen-lockfile --lockfile-only";
      report({ code: "unreadable", file, message: "is binary; convert it to bun.lock", fix });
    } else if (lock?.newerFormat) {
      const message = `has format ${lock.newerFormat}, which is newer than any known, so it may be misread`;
      report({ code: "newer-format", file, message, fix: "update study-deps" });
    }
    const problems = [
      ...driftsOf(lockfile, byLock.get(lockfile) ?? [], members),
      ...leftOver(lockfile, locked.matches, members, overrides),
    ];
    for (const [manifest, drifts] of Map.groupBy(problems, ([manifest]) => manifest)) {
      const message = `is out of step with ${manifest}: ${listed(drifts.map(([, drift]) => drift), "; ")}`;
      report({ code: "out-of-step", file, message, fix: `${lockfile.manager} install` });
    }
  }
}

function driftsOf(
  { lock, folder: top }: Lockfile,
  matches: readonly Match[],
  members: readonly Member[],
): Drift[] {
  const drifts = matches.flatMap(({ declared, drift }): Drift[] => drift ? [[declared.file, drift]] : []);
  const declared = new Set(matches.map(({ declared }) => `${declared.folder}\0${declared.key}`));
  for (const { folder, node } of members) {
    if (!node || (top && folder !== top)) continue;
    for (const key of lock?.declaredKeys?.(top ? "" : folder) ?? []) {
      // Yarn and pnpm take a name in `peerDependenciesMeta` for a peer.
      const isDeclared = declared.has(`${folder}\0${key}`) || node.data.at("peerDependenciesMeta", key).exists;
      if (!isDeclared) drifts.push([node.file, `${key} is locked but no longer declared`]);
    }
  }
  return drifts;
}

/** The packages that a lock holds for the project's sake, although none of its manifests names them any more. */
function leftOver(
  { lock, folder, manager }: Lockfile,
  matches: readonly Match[],
  members: readonly Member[],
  overrides: readonly Override[],
): Drift[] {
  const roots = lock?.roots?.() ?? [];
  const owner = members.find((member) => member.folder === folder);
  const manifest = (manager === "deno" ? owner?.deno : undefined) ?? owner?.node;
  // A manifest that cannot be read may name any of them.
  if (roots.length === 0 || !manifest || members.some(({ node, deno }) => !node && !deno)) return [];
  const named = new Set([
    ...matches.flatMap(({ declared: { key, specifier } }) =>
      specifier.kind === "registry" ? [key, specifier.name] : key
    ),
    ...overrides.map(({ name }) => name),
    ...members.flatMap(toolPackages),
  ]);
  return [...new Set(roots)].filter((name) => !named.has(name))
    .map((name) => [manifest.file, `${name} is locked but no longer declared`]);
}

/** Deno also locks the packages that its compiler's and linter's settings name. */
function toolPackages({ deno }: Member): string[] {
  const settings = deno ? [...deno.data.at("compilerOptions").entries(), ...deno.data.at("lint").entries()] : [];
  return settings.flatMap(([, value]) => value.strings()).filter((text) => /^(?:npm|jsr):/.test(text)).map(parseImport)
    .flatMap((specifier) => specifier.kind === "registry" ? specifier.name : []);
}

/** Reports declarations that can't be read, that nothing pins, or that follow a branch. */
export function reportDeclarations(matches: readonly Match[], manager: Manager, report: Reporter): void {
  for (const { declared, entry, isInternal } of matches) {
    if (isInternal) continue;
    const { file, key, section, specifier, text, category } = declared;
    const keys = [section, key];
    const add = addCommand(section === "imports" ? "deno" : manager);
    if (specifier.kind === "unknown" && !entry) {
      const message = `${key} is left out: ${specifier.problem}`;
      report({ code: "unresolved", file, message, fix: "correct the entry" }, keys);
    } else if (specifier.kind === "git" && !specifier.commit && !isRelease(specifier.ref, text)) {
      const message = `${key} follows ${specifier.ref ? `the branch ${specifier.ref}` : "the default branch"}`;
      const commit = entry?.source?.kind === "git" ? entry.source.commit : undefined;
      const fix = `${add} ${quoted(`${key}@${withoutCredentials(text).split("#")[0]}#${commit ?? "<commit>"}`)}`;
      report({ code: "moving-branch", file, message, fix }, keys);
    } else if (specifier.kind === "registry" && !entry && category !== "peer" && isOpenEnded(specifier.range)) {
      const message = `${key} asks for \`${specifier.range}\`, which any later release meets, and no lock pins it`;
      const prefix = specifier.ecosystem ? "jsr:" : add === "deno add" ? "npm:" : "";
      report(
        { code: "unpinned", file, message, fix: `${add} ${quoted(`${prefix}${specifier.name}@<version>`)}` },
        keys,
      );
    }
  }
}

/** Offline, a tag can be told from a branch only by its looks. */
function isRelease(ref: string | undefined, text: string): boolean {
  return /[#&]semver[:=]|[#&]tag=/.test(text) || /\d\.\d+(?:\.\d|$)/.test(ref ?? "") && !text.includes("head=");
}

function isOpenEnded(range: string): boolean {
  return !exactVersion(range) && (/^>[^<]*$/.test(range) || !/^[\s^~<>=v]*\d/.test(range));
}

/** Reports each override and patch. */
export function reportOverrides(overrides: readonly Override[], manager: Manager, report: Reporter): void {
  for (const { file, keys, name, value, isPatch } of overrides) {
    const message = isPatch || value.startsWith("patch:")
      ? `${name} is patched, so the installed code differs from its source`
      : `${name} is overridden to ${withoutCredentials(value)}`;
    report(
      { code: "override", file, message, fix: `to undo it, remove the entry and run \`${manager} install\`` },
      keys,
    );
  }
}
