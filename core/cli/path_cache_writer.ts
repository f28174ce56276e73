import { dirname, join } from "node:path";
import type { Session } from "../context/session.ts";
import { readText } from "../io/files/fs.ts";
import {
  configFile,
  type FingerprintKind,
  type Fingerprints,
  fingerprintsMatch,
  readStateFile,
  takeFingerprint,
  writeCache,
} from "../io/files/state_file.ts";
import { readAdminPath } from "../io/git/on_disk.ts";
import type { PackageRequest } from "../model/release.ts";
import type { AddResult } from "../model/result.ts";
import { formatSpec } from "../model/spec.ts";
import type { PipelineOutput } from "../pipeline/pipeline.ts";
import type { Run } from "../pipeline/run.ts";
import { ancestors } from "../pipeline/scan/discover.ts";
import { describeFinding } from "../pipeline/scan/findings.ts";
import { isGroupFilter } from "../pipeline/select/filters.ts";
import { archiveRecordFile, worktreeRecordFile } from "../store/records.ts";
import { cached } from "../util/concurrency.ts";
import type { Invocation } from "./command.ts";
import { type Answer, type KnownPaths, knownPathsFile } from "./path_cache.ts";
import { warningsOf } from "./views/releases.ts";

/** With these, a result need not be what a plain `path` would give. */
const PARTICULAR_FLAGS = ["repo", "lang", "plugin", "no-worktree", "no-archive", "default-branch", "transitive"];

/** Keeps the results for a later `path`, under each package's full spec and, for `path` itself, under its arguments. */
export function rememberPaths({ args, flags, session }: Invocation, run: Run, { byFilter }: PipelineOutput): void {
  if (PARTICULAR_FLAGS.some((name) => flags.has(name)) || !session.plugins.isComplete) return;
  const settings = settingsStamps(session);
  const answers = new Map<string, Answer>();
  const absences = new Map<string, Fingerprints>();
  const remember = (argument: string, selected: PipelineOutput["byFilter"][number]): void => {
    const [group, found] = [selected.map(({ request }) => request), selected.map(({ result }) => result)];
    const stamps = found.map((result, index) => isSettled(group[index], result) ? stampsOf(result) : undefined);
    if (!found.length || stamps.includes(undefined)) return;
    const names = group.filter(({ project }) => project).map(({ name }) => name);
    const restsOnProject = group.some(({ folder }) => folder !== undefined) || argument !== formatSpec(found[0]);
    const noProject = restsOnProject
      ? {}
      : cached(absences, group[0].ecosystem, () => manifestStamps(session, group[0].ecosystem));
    answers.set(argument, {
      paths: found.map(({ path }) => path as string),
      warnings: found.flatMap(warningsOf),
      stamps: Object.assign({}, settings, noProject, ...stamps),
      restsOnProject,
      findings: names.length ? run.scans.findingsAbout(names).map((each) => [describeFinding(each), each.fix]) : [],
    });
  };
  for (const each of byFilter.flat()) {
    if (each.request.version ?? each.request.typed) remember(formatSpec(each.result), [each]);
  }
  for (const [index, argument] of run.purpose === "path" ? args.entries() : []) {
    if (!isGroupFilter(argument)) remember(argument, byFilter[index]);
  }
  if (!answers.size) return;

  const file = knownPathsFile(session.root, session.cwd, session.env);
  const { stamps: before, answers: earlier } = readStateFile<KnownPaths>(file).value ?? {};
  const isUnchanged = before !== undefined && fingerprintsMatch(before, session.env);
  const kept = Object.entries(earlier ?? {}).filter(([, answer]) => isUnchanged || answer?.restsOnProject === false);
  const stamps = { ...isUnchanged && before, ...run.scans.fingerprints };
  writeCache(file, { stamps, answers: Object.fromEntries([...kept, ...answers]) });
}

/** The newest version, or the newest in a range, can change without any file changing. */
function isSettled({ version, installed, source, typed }: PackageRequest, result: AddResult): boolean {
  return version !== null || installed !== undefined || typed === result.version || source?.kind === "git";
}

/** The user's settings: the config file, the plugins that it names, and our variables. */
function settingsStamps({ env, pluginFiles }: Session): Fingerprints {
  const variables = { "env-prefix STUDY_DEPS_": takeFingerprint("env-prefix", "STUDY_DEPS_", env) };
  return { ...stamped("content", configFile(env), ...pluginFiles), ...variables };
}

/**
 * What shows that no project of this ecosystem has appeared, which might take the release from elsewhere. The folders
 * above change too often to be watched whole, so a manifest with a free name is noticed only in the current one.
 */
function manifestStamps(session: Session, ecosystem: string): Fingerprints {
  const { manifests } = session.ecosystem(ecosystem);
  const names = manifests.filter((pattern) => !/[*?]/.test(pattern));
  const files = ancestors(session.cwd).flatMap((folder) => names.map((name) => join(folder, name)));
  return { ...stamped("presence", ...files), ...names.length < manifests.length && stamped("content", session.cwd) };
}

/** What shows that a worktree is still there, at the release, with the same record. */
function stampsOf({ worktree, path, commit, match }: AddResult): Fingerprints | undefined {
  if (!worktree || !path) return undefined;
  const present = stamped("presence", path);
  // A later `add` that finds something surer puts it beside this one.
  const neighbours = match === "verified" || match === "tag" ? {} : stamped("content", dirname(worktree));
  if (match === "archive") return { ...present, ...neighbours, ...stamped("content", archiveRecordFile(worktree)) };
  const admin = readAdminPath(worktree);
  if (!admin || readText(join(admin, "HEAD"))?.trim() !== commit) return undefined;
  const files = [
    join(worktree, ".git"),
    join(admin, "HEAD"),
    worktreeRecordFile(admin),
    join(admin, "info", "sparse-checkout"),
  ];
  return { ...present, ...neighbours, ...stamped("content", ...files), ...stamped("presence", join(admin, "modules")) };
}

function stamped(kind: FingerprintKind, ...paths: string[]): Fingerprints {
  return Object.fromEntries(paths.map((path) => [`${kind} ${path}`, takeFingerprint(kind, path, {})]));
}
