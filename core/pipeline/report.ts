import { join } from "node:path";
import { readHead, shortId, tryStat } from "../io/mod.ts";
import type { AddResult } from "../model/mod.ts";
import {
  provesFolder,
  type ReleaseRecord,
  type StoredRelease,
  type StoredWorktree,
  withMovedTag,
} from "../store/mod.ts";
import { asStudyError, countWithExamples, debug, ignore } from "../util/mod.ts";
import { Edits } from "./edits.ts";
import type { LocatedRelease } from "./locate/locate.ts";
import { NoMatchError } from "./match/match.ts";
import type { Run } from "./run.ts";

/** What the plan or the checkout knows of a result. {@linkcode report} fills in the rest. */
export type Outcome = Pick<AddResult, "status"> & Partial<AddResult>;

/** A release's result, with its fields in the order in which they are printed. */
export function report(release: LocatedRelease, outcome: Outcome): AddResult {
  const { id, targets, foundBy = null } = release;
  const { evidence = null, warnings = [], repository = targets[0]?.repository.url ?? null } = outcome;
  return {
    ecosystem: id.ecosystem,
    name: id.name,
    version: id.version,
    repository,
    foundBy,
    status: outcome.status,
    action: outcome.action ?? "none",
    ref: outcome.ref ?? null,
    commit: outcome.commit ?? null,
    match: outcome.match ?? null,
    worktree: outcome.worktree ?? null,
    path: outcome.path ?? null,
    evidence,
    proof: outcome.proof ?? null,
    refused: outcome.refused ?? evidence?.refused ?? [],
    warnings: withVersionWarning(release, warnings),
    error: outcome.error ?? null,
    hint: outcome.hint ?? null,
  };
}

/** The warning about a guessed version is not in the record, as another project may lock that same version. */
export function withVersionWarning(
  { versionWarning }: LocatedRelease,
  warnings: readonly string[],
): readonly string[] {
  return versionWarning ? [versionWarning, ...warnings] : warnings;
}

/** The fields that every command reports of a source. */
export function describeRecord(
  run: Run,
  record: ReleaseRecord,
):
  & Pick<ReleaseRecord, "repository" | "commit" | "match" | "evidence" | "warnings">
  & Pick<AddResult, "ref" | "proof"> {
  const { repository, commit, tag, branch, evidence } = record;
  const { match, proof, warnings } = run.local.of(record).describe(record);
  const ref = tag ?? branch ?? commit;
  return { repository, ref, commit, match, evidence, proof, warnings: withMovedTag(record, warnings) };
}

/** The outcome for a release that is on disk, with warnings for what has happened to its folder since. */
export async function inspectStored(
  run: Run,
  { record, entry }: StoredRelease,
  status: "created" | "exists",
): Promise<Outcome> {
  const described = describeRecord(run, record);
  const path = join(entry.folder, record.directory);
  const edits = await describeEdits(run, entry);
  const { warnings: moved = [], ...actual } = entry.kind === "worktree" ? await checkHead(run, entry, record) : {};
  const warnings = [...moved, ...edits, ...described.warnings];
  if (entry.kind === "worktree" && lacksSubmodules(entry)) {
    warnings.push("its tree has submodules, which were not fetched; `--submodules` fetches them");
  }
  if (!tryStat(path)) warnings.push(`its folder ${path} has been deleted; \`git restore\` there brings it back`);
  const action = status === "exists" ? "exists" : entry.kind;
  const proof = provesFolder(described.proof, record, Edits.of(run).found.get(entry.folder)) ? described.proof : null;
  return { ...described, proof, ...actual, status, action, warnings, path, worktree: entry.folder };
}

export function failed({ id }: LocatedRelease, thrown: unknown): Outcome {
  debug(`getting the source of ${id.name}`, thrown);
  const error = asStudyError(thrown);
  return {
    status: "failed",
    error: error.message,
    hint: error.hint ?? "run this again; if it fails the same way, STUDY_DEPS_DEBUG=1 shows more",
    refused: error instanceof NoMatchError ? error.refused : [],
  };
}

/** The fields that say what a worktree is really at, unless that is the release's commit. */
async function checkHead(
  { session }: Run,
  { folder, admin, state }: StoredWorktree,
  record: ReleaseRecord,
): Promise<Partial<Outcome>> {
  if (state !== "present") return {};
  const head = await readHead(session.git, admin).catch(ignore(`reading the HEAD of ${folder}`));
  session.signal.throwIfAborted();
  // `describeEdits` has met the same error, and reports it.
  if (!head) return { match: "approximate", proof: null };
  const { commit = null, branch } = head;
  if (commit === record.commit) return {};
  const at = commit ? shortId(commit) : "no commit";
  const warning = `${folder} was moved off the release: it is at ${at}, not ${shortId(record.commit ?? "")}`;
  return { match: "approximate", commit, ref: branch ?? commit, evidence: null, proof: null, warnings: [warning] };
}

async function describeEdits(run: Run, entry: StoredRelease["entry"]): Promise<string[]> {
  const edits = Edits.of(run);
  await edits.check(entry);
  const original = entry.kind === "archive" ? "the published archive" : "the commit";
  const failure = edits.failures.get(entry.folder);
  if (failure) return [`${entry.folder} could not be compared with ${original}: ${failure.message}`];
  const phrases = [...Map.groupBy(edits.found.get(entry.folder) ?? [], ({ kind }) => kind)]
    .flatMap(([kind, group]) => countWithExamples(group.map(({ path }) => path), `${kind} file`));
  return phrases.length ? [`${entry.folder} differs from ${original}: ${phrases.join(", ")}`] : [];
}

function lacksSubmodules({ folder, admin }: StoredWorktree): boolean {
  return Boolean(tryStat(join(folder, ".gitmodules"))?.size) && !tryStat(join(admin, "modules"));
}
