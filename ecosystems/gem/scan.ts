import type { Dependency, Project, Scan, Source } from "../../plugin.ts";
import { dependencyFindings, gapsIn, lockFindings, overrideFindings } from "./findings.ts";
import { graphOf, nodeOf } from "./graph.ts";
import { installedVersions } from "./installed.ts";
import { type Lock, lockedAs, type LockedGem, parseLock } from "./lockfile.ts";
import type { Declared, Manifests } from "./manifest.ts";
import { CERTAINTIES } from "./ruby/frame.ts";
import { readSettings } from "./settings.ts";
import { registrySource } from "./sources.ts";
import { gemVersions, pinnedVersion } from "./versions.ts";
import { layoutsIn, lockAbove, readManifests } from "./workspace.ts";

/** Stands for a server whose address is computed, so that the gem's name stays private. */
const UNKNOWN_REMOTE = "unknown";

/** Reads the Gemfile, the gemspecs and the lock. */
export async function scan(project: Project): Promise<Scan> {
  const [[layout, rival], gemspecs] = await Promise.all([layoutsIn(project), project.glob(["*.gemspec"])]);
  const manifests = await readManifests(project, layout?.gemfile, gemspecs);
  const own = new Set(manifests.gemspecs.values());
  const lockFile = layout?.lock ?? await lockAbove(project, [...own]);
  const hasLock = lockFile !== undefined && await project.exists(lockFile);
  const lock = hasLock ? await readLock(project, lockFile) : undefined;
  const byName = Map.groupBy(manifests.declared, ({ name }) => name);
  const isWhole = !manifests.findings.length && (!layout || await project.text(layout.gemfile) !== undefined);

  const findings = [...manifests.findings];
  const rows: Dependency[] = [];
  for (const [name, all] of byName) {
    const declared = inForce(all);
    const locked = lock && lockedAs(name, lock);
    const isLocal = locked?.length
      ? locked[0].path !== undefined
      : declared.some(({ provider }) => provider.kind === "path");
    if (own.has(name) || isLocal) continue;
    const placed = declared.find(({ provider }) => provider.kind !== "default") ?? declared[0];
    const source = declaredSource(placed, manifests);
    const pin = declared.map(({ constraint }) => pinnedVersion(constraint ?? null)).find(Boolean);
    for (const one of declared) {
      findings.push(...dependencyFindings(one, hasLock), ...locked?.length ? [] : gapsIn(one));
      const row = rowOf(one, lock);
      if (locked?.length) rows.push(...locked.map((gem) => ({ ...row, ...lockedPart(gem, placed, project) })));
      else rows.push({ ...row, version: source?.kind === "git" ? null : pin ?? null, source });
    }
  }
  if (layout && lock && !isWhole) rows.push(...computedRows(lock, byName, layout.gemfile, project));

  if (layout && lock && lock.problem?.code !== "unreadable") {
    findings.push(...lockFindings(byName, own, isWhole, lock, layout.lock));
  }
  if (!hasLock && rows.length) {
    findings.push({
      code: "no-lock",
      file: layout?.gemfile ?? gemspecs[0],
      message: "has no lockfile, so its versions are not settled",
      fix: layout ? "bundle lock" : "bundle init && echo gemspec >> Gemfile && bundle lock",
    });
  }
  if (rival && await project.exists(rival.lock)) {
    const message = `is not used, as Bundler prefers ${layout.gemfile}`;
    findings.push({ code: "rival-locks", file: rival.lock, message, fix: `git rm ${rival.gemfile} ${rival.lock}` });
  }
  if (rows.some(({ source }) => source?.kind === "git")) {
    findings.push(...overrideFindings(rows, await readSettings(project, project.host)));
  }
  for (const finding of findings) project.report(finding);
  return {
    dependencies: await withInstalled(rows, project),
    locks: hasLock ? [{ file: lockFile, command: "bundle lock" }] : [],
    graph: project.wantsGraph ? graphOf(lock) : undefined,
  };
}

/** The rows for the names that the Gemfile computes, which only its lock knows. */
function computedRows(
  lock: Lock,
  declared: ReadonlyMap<string, Declared[]>,
  manifest: string,
  project: Project,
): Dependency[] {
  return [...lock.direct].filter(([name]) => !declared.has(name)).flatMap(([name, constraint = null]) =>
    lockedAs(name, lock).filter(({ path }) => path === undefined)
      .map((gem): Dependency => ({
        name,
        constraint,
        category: "runtime",
        manifest,
        ...lockedPart(gem, undefined, project),
      }))
  );
}

async function readLock(project: Project, file: string): Promise<Lock | undefined> {
  const text = await project.text(file);
  const lock = text === undefined ? undefined : parseLock(text);
  if (lock?.problem) project.report({ ...lock.problem, file });
  return lock;
}

/** Of a file's conditional declarations of one gem, only the likeliest counts. */
function inForce(declared: readonly Declared[]): Declared[] {
  const rank = ({ certainty }: Declared): number => CERTAINTIES.indexOf(certainty);
  return [...Map.groupBy(declared, ({ file }) => file).values()].flatMap((ofFile) =>
    ofFile.toSorted((a, b) => rank(a) - rank(b)).filter((one, index) => index === 0 || one.certainty === "sure")
  ).filter((one, _, all) => one.certainty !== "unlikely" || all.every(({ certainty }) => certainty === "unlikely"));
}

function rowOf(
  { name, constraint, certainty, isDev, file }: Declared,
  lock: Lock | undefined,
): Omit<Dependency, "version"> {
  const isSettled = constraint !== undefined && certainty === "sure";
  const range = isSettled || !lock?.direct.has(name) ? constraint : lock.direct.get(name);
  return { name, constraint: range ?? null, category: isDev ? "dev" : "runtime", manifest: file };
}

function lockedPart(
  gem: LockedGem,
  declared: Declared | undefined,
  project: Project,
): Pick<Dependency, "version" | "source" | "checksums" | "node"> {
  const remote = declared?.provider.kind === "server" ? declared.provider.remote : undefined;
  const isAmbiguous = gem.source?.kind === "registry" && gem.source.registry.includes(" ");
  return {
    version: gem.version,
    source: isAmbiguous && remote ? registrySource([remote]) : gem.source,
    checksums: gem.checksums.length ? gem.checksums : undefined,
    node: project.wantsGraph ? nodeOf(gem) : undefined,
  };
}

function declaredSource({ provider }: Declared, { remotes }: Manifests): Source | undefined {
  if (provider.kind === "git" && provider.source) return provider.source;
  const addresses = provider.kind === "server" ? [provider.remote] : provider.kind === "git" ? [undefined] : remotes;
  return registrySource(addresses.map((address) => address ?? UNKNOWN_REMOTE));
}

async function withInstalled(rows: readonly Dependency[], project: Project): Promise<readonly Dependency[]> {
  const isOpen = ({ version, source }: Dependency): boolean => version === null && source?.kind !== "git";
  if (!rows.some(isOpen)) return rows;
  const versions = await installedVersions(project, project.folder, project.host);
  return rows.map((row) => {
    const fitting = versions.get(row.name)?.filter((version) =>
      gemVersions.satisfies(version, row.constraint ?? ">= 0")
    );
    return isOpen(row) && fitting?.length ? { ...row, installed: fitting.sort(gemVersions.compare).at(-1) } : row;
  });
}
