import { dirname, join } from "node:path";
import type { Session } from "../context/mod.ts";
import {
  commonGitDir,
  configFile,
  type FingerprintKind,
  type Fingerprints,
  fingerprintsMatch,
  hasFileRefs,
  readAdminPath,
  readRepositoryConfig,
  readStateFile,
  readText,
  takeFingerprint,
  writeCache,
} from "../io/mod.ts";
import { type AddResult, formatSpec, type PackageRequest } from "../model/mod.ts";
import { ancestors, describeFinding, Edits, isGroupFilter, type PipelineOutput, type Run } from "../pipeline/mod.ts";
import { archiveRecordFile, releaseId, worktreeRecordFile } from "../store/mod.ts";
import type { Invocation } from "./command.ts";
import { fingerprintContents, type PathCache, type PathCacheEntry, pathCacheFile } from "./path_cache.ts";
import { isExactMatch, releaseWarnings } from "./views/releases.ts";

type Selection = PipelineOutput["byFilter"][number];

/** With one of these flags, the result may differ from that of a plain `path`. */
const UNCACHED_FLAGS = ["repo", "lang", "plugin", "no-worktree", "no-archive", "default-branch", "transitive"];

/** Caches the results of `add` or `path` under each package's full spec, and those of `path` under its arguments too. */
export function writePathCache({ args, flags, session }: Invocation, run: Run, { byFilter }: PipelineOutput): void {
  if (UNCACHED_FLAGS.some((name) => flags.has(name)) || !session.plugins.isComplete) return;
  const selections: [argument: string, Selection][] = [];
  for (const each of byFilter.flat()) {
    if (each.request.version ?? each.request.typed) selections.push([formatSpec(each.result), [each]]);
  }
  for (const [index, argument] of args.entries()) {
    if (run.purpose === "path" && !isGroupFilter(argument)) selections.push([argument, byFilter[index]]);
  }

  const settings = fingerprintSettings(session);
  const ofProject: Fingerprints = Object.assign({}, ...run.local.sharedFingerprints.values(), run.scans.fingerprints);
  const manifestsByEcosystem = new Map<string, Fingerprints>();
  const contentsByPath = new Map<string, string>();
  const added = new Map<string, PathCacheEntry>();
  for (const [argument, selection] of selections) {
    const results = selection.map(({ result }) => result);
    const folders = selection.map(({ request, result }) => isPinned(request, result) && fingerprintFolder(result));
    if (!selection.length || !folders.every(Boolean)) continue;
    if (results.some(({ worktree }) => Edits.of(run).failures.has(worktree ?? ""))) continue;
    const locals = selection.map(({ request, result }) => run.local.of(releaseId(request, result.version)));
    if (locals.some(({ failures }) => failures.length)) continue;
    const paths = results.flatMap(({ path }) => path ?? []);
    const { ecosystem } = selection[0].request;
    const names = selection.flatMap(({ request }) => request.project ? request.name : []);
    const dependsOnProject = selection.some(({ request }) => request.folder !== undefined) ||
      argument !== formatSpec(results[0]);
    const manifests = dependsOnProject
      ? {}
      : manifestsByEcosystem.getOrInsertComputed(ecosystem, () => fingerprintManifests(session, ecosystem));
    // What all packages share is stored once, with the project's files: in a monorepo it is much.
    const local = locals.map(({ fingerprints }) =>
      dependsOnProject
        ? Object.fromEntries(Object.entries(fingerprints).filter(([key]) => !(key in ofProject)))
        : { ...run.local.sharedFingerprints.get(ecosystem), ...fingerprints }
    );
    added.set(argument, {
      paths,
      contents: paths.map((path) => [path, contentsByPath.getOrInsertComputed(path, fingerprintContents)]),
      copies: locals.flatMap(({ restsOn }) => restsOn).map((each) => [each.location, each.watched, each.fingerprint]),
      warnings: results.flatMap(releaseWarnings),
      findings: names.length ? run.scans.findingsAbout(names).map((each) => [describeFinding(each), each.fix]) : [],
      fingerprints: Object.assign({}, settings, manifests, ...folders, ...local),
      dependsOnProject,
    });
  }
  if (added.size) mergeIntoCache(session, added, ofProject);
}

/** If the project has changed, the older entries that depend on it are dropped. */
function mergeIntoCache({ root, cwd, env }: Session, added: Map<string, PathCacheEntry>, scanned: Fingerprints): void {
  const file = pathCacheFile(root, cwd, env);
  const { projectFingerprints, entries } = readStateFile<PathCache>(file).value ?? {};
  const isUnchanged = projectFingerprints !== undefined && fingerprintsMatch(projectFingerprints, env);
  const kept = Object.entries(entries ?? {}).filter(([, entry]) => isUnchanged || entry?.dependsOnProject === false);
  const cache: PathCache = {
    projectFingerprints: { ...isUnchanged && projectFingerprints, ...scanned },
    entries: Object.fromEntries([...kept, ...added]),
  };
  writeCache(file, cache);
}

/** The newest version, or the newest in a range, cannot be cached: it changes without any file changing. */
function isPinned({ version, installed, source, typed }: PackageRequest, result: AddResult): boolean {
  return version !== null || installed !== undefined || typed === result.version || source?.kind === "git";
}

/** The config file, the plugins that it names, and our environment variables. */
function fingerprintSettings({ env, pluginFiles }: Session): Fingerprints {
  const variables = { "env-prefix STUDY_DEPS_": takeFingerprint("env-prefix", "STUDY_DEPS_", env) };
  return { ...fingerprintFiles("content", configFile(env), ...pluginFiles), ...variables };
}

/**
 * Notices a new project of this ecosystem, which might take the release from another source. A manifest whose name
 * is a glob is noticed only in the working folder, because the listings of the folders above it change too often.
 */
function fingerprintManifests(session: Session, ecosystem: string): Fingerprints {
  const { manifests } = session.ecosystem(ecosystem);
  const names = manifests.filter((pattern) => !/[*?]/.test(pattern));
  const files = ancestors(session.cwd).flatMap((folder) => names.map((name) => join(folder, name)));
  const listing = names.length < manifests.length ? fingerprintFiles("content", session.cwd) : {};
  return { ...fingerprintFiles("presence", ...files), ...listing };
}

/** Notices a release's folder being removed, moved to another commit or given another record. */
function fingerprintFolder({ worktree, path, commit, match }: AddResult): Fingerprints | undefined {
  if (!worktree || !path) return undefined;
  // A later `add` may put a better match beside an inexact one.
  const siblings = isExactMatch(match) ? {} : fingerprintFiles("content", dirname(worktree));
  const folder = { ...fingerprintFiles("presence", path), ...siblings };
  if (match === "archive") return { ...folder, ...fingerprintFiles("content", archiveRecordFile(worktree)) };
  const admin = readAdminPath(worktree);
  const head = admin && findHeadFiles(admin, commit);
  if (!admin || !head) return undefined;
  return {
    ...folder,
    ...fingerprintFiles("content", join(worktree, ".git"), ...head, join(admin, "index"), worktreeRecordFile(admin)),
    ...fingerprintFiles("content", join(admin, "info", "sparse-checkout")),
    ...fingerprintFiles("presence", join(admin, "modules")),
  };
}

/** The files that change when a worktree leaves this commit, if they are known. */
function findHeadFiles(admin: string, commit: string | null): string[] | undefined {
  const head = join(admin, "HEAD");
  if (hasFileRefs(admin)) return readText(head)?.trim() === commit ? [head] : undefined;
  if (readRepositoryConfig(admin)?.values.get("extensions.refstorage") !== "reftable") return undefined;
  // HEAD is in the worktree's own tables, and its branch in the clone's. Each update rewrites the list of tables.
  return [admin, commonGitDir(admin)].map((gitDir) => join(gitDir, "reftable", "tables.list"));
}

function fingerprintFiles(kind: FingerprintKind, ...paths: string[]): Fingerprints {
  return Object.fromEntries(paths.map((path) => [`${kind} ${path}`, takeFingerprint(kind, path, {})]));
}
