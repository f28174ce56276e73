import { CERTAINTIES } from "../../kit.ts";
import type { Dependency, Project, Reportable, Scan, Source } from "../../plugin.ts";
import { computedFacts, findMismatch, overrideFacts, pinningFacts } from "./findings.ts";
import { findInstalledGems } from "./installed.ts";
import { buildGraph, type Lock, type LockedGem, lockedVersions, nodeId, parseLock } from "./lockfile.ts";
import type { Declared, Provider } from "./manifest.ts";
import { readSettings } from "./settings.ts";
import { registrySource } from "./sources.ts";
import { gemVersions, pinnedVersion } from "./versions.ts";
import { findLayouts, findLockAbove, readManifests } from "./workspace.ts";

/** The remote of a gem whose source is computed. It is not rubygems.org, so the gem's name stays private. */
const UNKNOWN_REMOTE = "unknown";

/** Reads the Gemfile, the gemspecs and the lockfile. */
export async function scan(project: Project): Promise<Scan> {
  const [[layout, unused], gemspecs] = await Promise.all([findLayouts(project), project.glob(["*.gemspec"])]);
  const manifests = await readManifests(project, layout?.gemfile, gemspecs);
  const ownGems = new Set(manifests.gemspecs.values());
  const lockFile = layout?.lock ?? await findLockAbove(project, [...ownGems]);
  const hasLock = lockFile !== undefined && await project.exists(lockFile);
  const lockText = hasLock ? await project.text(lockFile) : undefined;
  const lock = lockText === undefined ? undefined : parseLock(lockText);
  if (hasLock && lock?.problem) project.report({ ...lock.problem, file: lockFile });
  const byName = Map.groupBy(manifests.declared, ({ name }) => name);
  const isFullyRead = !manifests.findings.length && (!layout || await project.text(layout.gemfile) !== undefined);

  const findings: Reportable[] = [...manifests.findings];
  const rows: Dependency[] = [];
  for (const [name, all] of byName) {
    const declared = effectiveDeclarations(all);
    const locked = lock && lockedVersions(name, lock);
    const isLocal = locked?.length
      ? locked[0].path !== undefined
      : declared.some(({ provider }) => provider.kind === "path");
    if (ownGems.has(name) || isLocal) continue;
    const { provider } = declared.find(({ provider }) => provider.kind !== "default") ?? declared[0];
    const source = declaredSource(provider, manifests.remotes);
    const remote = provider.kind === "server" ? provider.remote : undefined;
    const pin = declared.map(({ constraint }) => pinnedVersion(constraint ?? null)).find(Boolean);
    for (const one of declared) {
      findings.push(...pinningFacts(one, hasLock), ...locked?.length ? [] : computedFacts(one));
      const row = declaredFields(one, lock);
      if (locked?.length) rows.push(...locked.map((gem) => lockedRow(row, gem, project, remote)));
      else rows.push({ ...row, version: source?.kind === "git" ? null : pin ?? null, source });
    }
  }
  if (layout && lock && !isFullyRead) {
    // Only the lockfile has the names that the Gemfile computes.
    for (const [name, constraint = null] of lock.direct) {
      const row = { name, constraint, category: "runtime", manifest: layout.gemfile } as const;
      const locked = byName.has(name) ? [] : lockedVersions(name, lock).filter(({ path }) => path === undefined);
      rows.push(...locked.map((gem) => lockedRow(row, gem, project)));
    }
  }

  if (layout && lock && lock.problem?.code !== "unreadable") {
    const mismatches = [...byName.values()].flatMap((declared) => findMismatch(declared, lock) ?? []);
    for (const name of isFullyRead ? lock.direct.keys() : []) {
      const isOwn = ownGems.has(name) || lock.gems.get(name)?.[0].path !== undefined;
      if (!isOwn && !byName.has(name)) mismatches.push({ kind: "extra", name });
    }
    findings.push({ code: "out-of-step", file: layout.lock, mismatches, command: "bundle install" });
  }
  if (!hasLock && rows.length) {
    const command = layout ? "bundle lock" : "bundle init && echo gemspec >> Gemfile && bundle lock";
    findings.push({ code: "no-lock", file: layout?.gemfile ?? gemspecs[0], command });
  }
  if (unused && await project.exists(unused.lock)) {
    const ignored = [unused.gemfile, unused.lock];
    findings.push({ code: "rival-locks", file: unused.lock, used: layout.gemfile, ignored });
  }
  if (rows.some(({ source }) => source?.kind === "git")) {
    findings.push(...overrideFacts(rows, await readSettings(project, project.host)));
  }
  for (const finding of findings) project.report(finding);
  return {
    dependencies: await addInstalledVersions(rows, project),
    locks: hasLock ? [{ file: lockFile, command: "bundle lock" }] : [],
    graph: project.wantsGraph ? buildGraph(lock) : undefined,
  };
}

/** Keeps the most likely of a file's conditional declarations of one gem. */
function effectiveDeclarations(declared: readonly Declared[]): Declared[] {
  const rank = ({ certainty }: Declared): number => CERTAINTIES.indexOf(certainty);
  return [...Map.groupBy(declared, ({ file }) => file).values()].flatMap((inFile) =>
    inFile.toSorted((a, b) => rank(a) - rank(b)).filter((one, index) => index === 0 || one.certainty === "sure")
  ).filter((one, _, all) => one.certainty !== "unlikely" || all.every(({ certainty }) => certainty === "unlikely"));
}

function declaredFields(declared: Declared, lock: Lock | undefined): Omit<Dependency, "version"> {
  const { name, constraint, certainty, isDev, file } = declared;
  const isCertain = constraint !== undefined && certainty === "sure";
  const range = isCertain || !lock?.direct.has(name) ? constraint : lock.direct.get(name);
  return { name, constraint: range ?? null, category: isDev ? "dev" : "runtime", manifest: file };
}

function lockedRow(row: Omit<Dependency, "version">, gem: LockedGem, project: Project, remote?: string): Dependency {
  // An old lockfile lists several servers together, but the Gemfile may name the one for this gem.
  const isAmbiguous = gem.source?.kind === "registry" && gem.source.registry.includes(" ");
  return {
    ...row,
    version: gem.version,
    source: isAmbiguous && remote ? registrySource([remote]) : gem.source,
    checksums: gem.checksums.length ? gem.checksums : undefined,
    node: project.wantsGraph ? nodeId(gem) : undefined,
  };
}

function declaredSource(provider: Provider, remotes: readonly (string | undefined)[]): Source | undefined {
  if (provider.kind === "git" && provider.source) return provider.source;
  const addresses = provider.kind === "server" ? [provider.remote] : provider.kind === "git" ? [undefined] : remotes;
  return registrySource(addresses.map((address) => address ?? UNKNOWN_REMOTE));
}

async function addInstalledVersions(rows: readonly Dependency[], project: Project): Promise<readonly Dependency[]> {
  const lacksVersion = ({ version, source }: Dependency): boolean => version === null && source?.kind !== "git";
  if (!rows.some(lacksVersion)) return rows;
  const gems = await findInstalledGems(project, project.folder, project.host);
  return rows.map((row) => {
    const versions = lacksVersion(row) ? [...gems.get(row.name)?.keys() ?? []] : [];
    const fitting = versions.filter((version) => gemVersions.satisfies(version, row.constraint ?? ">= 0"));
    return fitting.length ? { ...row, installed: fitting.sort(gemVersions.compare).at(-1) } : row;
  });
}
