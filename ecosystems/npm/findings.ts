import { shellQuote, stripCredentials } from "../../kit.ts";
import type { LockMismatch } from "../../plugin.ts";
import { addCommand, type Lockfile } from "./lockfile.ts";
import { exactVersion } from "./names.ts";
import type { Resolution, ResolvedProject } from "./resolve.ts";
import { parseImport } from "./specifier.ts";
import type { Member } from "./workspace.ts";

type ManifestMismatch = [manifest: string, mismatch: LockMismatch];

/** Reports lockfiles that are missing, binary, too new, or out of step with the manifests. */
export function reportLocks(resolved: ResolvedProject): void {
  const { project, root, members, manager } = resolved;
  const unlocked = resolved.resolutions.find((resolution) => !resolution.lockfile && !resolution.isInternal)?.declared;
  if (unlocked) {
    const isImport = unlocked.section === "imports";
    const file = (isImport ? root.deno : root.node)?.file ?? unlocked.file;
    project.report({ code: "no-lock", file, command: `${isImport ? "deno" : manager} install` });
  }
  for (const [lockfile, own] of resolved.lockfiles) {
    const { file, lock } = lockfile;
    if (file.endsWith(".lockb")) {
      const fix = "bun install --save-text-lockfile --frozen-lockfile --lockfile-only";
      project.report({ code: "unreadable", file, message: "is binary; convert it to bun.lock", fix });
    } else if (lock?.newerFormat) {
      project.report({ code: "newer-format", file, format: lock.newerFormat });
    }
    const problems = [...findMismatches(lockfile, own, members), ...findLeftovers(lockfile, resolved)];
    for (const [manifest, group] of Map.groupBy(problems, ([manifest]) => manifest)) {
      const mismatches = group.map(([, mismatch]) => mismatch);
      project.report({ code: "out-of-step", file, manifest, mismatches, command: `${lockfile.manager} install` });
    }
  }
}

function findMismatches(lockfile: Lockfile, resolutions: Resolution[], members: readonly Member[]): ManifestMismatch[] {
  const { lock, folder: top } = lockfile;
  const mismatches = resolutions.flatMap(({ declared, mismatch }): ManifestMismatch[] =>
    mismatch ? [[declared.file, mismatch]] : []
  );
  const declared = new Set(resolutions.map(({ declared }) => `${declared.folder}\0${declared.key}`));
  for (const { folder, node } of members) {
    if (!node || (top && folder !== top)) continue;
    for (const key of lock?.declaredKeys?.(top ? "" : folder) ?? []) {
      // Yarn and pnpm treat a name in `peerDependenciesMeta` as a peer dependency.
      const isDeclared = declared.has(`${folder}\0${key}`) || node.data.at("peerDependenciesMeta", key).exists;
      if (!isDeclared) mismatches.push([node.file, { kind: "extra", name: key }]);
    }
  }
  return mismatches;
}

/** Finds the packages that are locked as direct dependencies, although no manifest declares them any more. */
function findLeftovers({ lock, folder, manager }: Lockfile, resolved: ResolvedProject): ManifestMismatch[] {
  const { resolutions, members, overrides } = resolved;
  const roots = lock?.roots?.() ?? [];
  const owner = members.find((member) => member.folder === folder);
  const manifest = (manager === "deno" ? owner?.deno : undefined) ?? owner?.node;
  // A manifest that cannot be read may name any of them.
  if (roots.length === 0 || !manifest || members.some(({ node, deno }) => !node && !deno)) return [];
  const named = new Set([
    ...resolutions.flatMap(({ declared: { key, specifier } }) =>
      specifier.kind === "registry" ? [key, specifier.name] : key
    ),
    ...overrides.map(({ name }) => name),
    ...members.flatMap(toolPackages),
  ]);
  return [...new Set(roots)].filter((name) => !named.has(name)).map((name) => [manifest.file, { kind: "extra", name }]);
}

/** Deno also locks the packages that its compiler's and linter's settings name. */
function toolPackages({ deno }: Member): string[] {
  const settings = deno ? [...deno.data.at("compilerOptions").entries(), ...deno.data.at("lint").entries()] : [];
  return settings.flatMap(([, value]) => value.strings()).filter((text) => /^(?:npm|jsr):/.test(text)).map(parseImport)
    .flatMap((specifier) => specifier.kind === "registry" ? specifier.name : []);
}

/** Reports declarations that can't be read, that nothing pins, or that follow a branch. */
export function reportDeclarations({ project, resolutions, manager }: ResolvedProject): void {
  for (const { declared, entry, isInternal } of resolutions) {
    if (isInternal) continue;
    const { file, key, section, specifier, text, category } = declared;
    const keys = [section, key];
    const add = addCommand(section === "imports" ? "deno" : manager);
    if (specifier.kind === "unknown" && !entry) {
      const message = `${key} is left out: ${specifier.problem}`;
      project.report({ code: "unresolved", file, message, fix: "correct the entry", keys });
    } else if (specifier.kind === "git" && !specifier.commit && !isRelease(specifier.ref, text)) {
      const commit = entry?.source?.kind === "git" ? entry.source.commit : undefined;
      const fix = `${add} ${shellQuote(`${key}@${stripCredentials(text).split("#")[0]}#${commit ?? "<commit>"}`)}`;
      project.report({ code: "moving-branch", file, keys, name: key, branch: specifier.ref, fix });
    } else if (specifier.kind === "registry" && !entry && category !== "peer" && isOpenEnded(specifier.range)) {
      const prefix = specifier.ecosystem ? "jsr:" : add === "deno add" ? "npm:" : "";
      const fix = `${add} ${shellQuote(`${prefix}${specifier.name}@<version>`)}`;
      project.report({ code: "unpinned", file, keys, name: key, range: specifier.range, fix });
    }
  }
}

/** Whether a git ref looks like a release tag. Without the network, only its form tells a tag from a branch. */
function isRelease(ref: string | undefined, text: string): boolean {
  return /[#&]semver[:=]|[#&]tag=/.test(text) || /\d\.\d+(?:\.\d|$)/.test(ref ?? "") && !text.includes("head=");
}

/** Whether the range has no upper bound, or is a label such as `latest`. */
function isOpenEnded(range: string): boolean {
  return !exactVersion(range) && (/^>[^<]*$/.test(range) || !/^[\s^~<>=v]*\d/.test(range));
}

/** Reports each override and patch. */
export function reportOverrides({ project, overrides, manager }: ResolvedProject): void {
  for (const { file, keys, name, value, isPatch } of overrides) {
    const fact = { code: "override", file, keys, name, command: `${manager} install` } as const;
    if (isPatch || value.startsWith("patch:")) project.report({ ...fact, effect: "patched" });
    else project.report({ ...fact, to: stripCredentials(value) });
  }
}
