import { basename, join } from "node:path";
import type { Clone } from "../clone/clone.ts";
import { checkOutDefaultBranch, defaultBranch } from "../clone/default_branch.ts";
import { reachesDepth } from "../clone/state.ts";
import type { Depth } from "../config/config.ts";
import { StudyError } from "../errors.ts";
import { statOf } from "../files/stamps.ts";
import { RemoteError } from "../git/failure.ts";
import { type Refs, shortId } from "../git/refs.ts";
import { tagIndex } from "../match/tag_index.ts";
import { matchRelease, NoMatch } from "../match/match.ts";
import { directoryHint, type Sought, tagNamesOf, tagQuery } from "../match/sought.ts";
import { TreeSearch } from "../match/tree_search.ts";
import type { Match } from "../match/types.ts";
import { worktreeNames } from "../shelf/layout.ts";
import { releaseKey, type ReleaseRecord, saveRecord, worktreeRecordFile } from "../shelf/records.ts";
import type { ShelvedWorktree } from "../shelf/survey.ts";
import { adjustWorktree, canBeSparse } from "./checkout.ts";
import { type Held, type Identity, movedTagWarning, outcomeOf } from "./holdings.ts";
import type { AddOptions, Outcome } from "./types.ts";
import { placeWorktree, type WorktreeOrder, worktreesOf } from "./worktree.ts";

/** The options, with the depth settled. `isLookup` is set for `path`, which is content with what is on disk. */
export type Choices = AddOptions & { readonly depth: Depth; readonly isLookup?: boolean };

/** Matches a release in the clone, and gives it a worktree. */
export async function checkOutRelease(
  clone: Clone,
  sought: Sought,
  identity: Identity,
  choices: Choices,
): Promise<Outcome> {
  const refs = await refsOf(clone, choices.depth);
  const expect = async (commit: string): Promise<void> => {
    const head = choices.depth !== "shallow" && !clone.state.isCheckedOut && refs.head ? [refs.head.commit] : [];
    if (!choices.sparse && !sought.needsConfirming) await clone.needFilesOf([commit, ...head]);
  };
  let match: Match;
  try {
    match = await matchRelease(clone.session, sought, refs, { clone, expect });
    // The clone's old refs cannot show that there is no better tag.
    if (refs.stale && match.evidence.rung === "branch") throw refs.stale;
  } catch (error) {
    if (!(error instanceof NoMatch)) throw error;
    // The clone is kept for the next version, unless it was only a guess.
    if (!sought.needsConfirming && clone.isMade) await finishClone(clone, choices.depth);
    throw refs.stale ?? error;
  }

  const { commit, tag, branch, directory, evidence } = match;
  const warnings = [...match.warnings, ...await tagDoubts(clone, match)];
  if (sought.caveat) warnings.push(sought.caveat);
  const record = { ...identity, repository: sought.repository.url, commit, tag, branch, directory, evidence, warnings };
  const names = namesFor(basename(clone.folder), sought, match, refs);
  return layDown(clone, { ...record, match: match.label ?? "approximate" }, names, choices);
}

/** For a release that has a record: deepens its clone, mends or remakes its worktree, and applies the options. */
export async function keepUp(clone: Clone, held: Held, choices: Choices): Promise<Outcome> {
  const { record } = held;
  if (choices.refresh) {
    const { stale } = await refsOf(clone, choices.depth);
    if (stale) throw stale;
  }
  const worktree = worktreesOf(clone).find(({ admin, state }) => admin === held.worktree?.admin && state === "present");
  if (worktree) {
    await finishClone(clone, choices.depth);
    return adjusted(clone, worktree.admin, record, choices, "exists");
  }
  const commit = await clone.needCommit(record.commit ?? "", record.tag);
  if (!commit) {
    throw new StudyError(`${clone.folder} no longer has the commit ${record.commit}`, {
      hint: "run `study-deps prune`, then this again",
    });
  }
  const name = basename(held.folder);
  return layDown(clone, { ...record, commit }, [name, `${name}-${shortId(commit)}`], choices);
}

export async function cloneOnly(clone: Clone, { depth }: Choices): Promise<Outcome> {
  const { existed } = clone;
  await finishClone(clone, depth === "shallow" ? "history" : depth);
  return { status: existed ? "exists" : "created", path: clone.folder };
}

/** Gives the clone's own checkout, which is never taken for the release or remembered as it. */
export async function takeDefaultBranch(clone: Clone, sought: Sought, choices: Choices): Promise<Outcome> {
  const { status } = await cloneOnly(clone, choices);
  const head = await defaultBranch(clone);
  const commit = (await clone.session.git.text(["rev-parse", "HEAD"], { cwd: clone.folder })).trim();
  const { directory } = await new TreeSearch(clone.session, clone.objects, sought).word(commit);
  const reason = commit === head?.commit
    ? `the default branch, ${head.branch}`
    : `the clone's checkout, at ${shortId(commit)}`;
  return {
    status,
    commit,
    ref: commit === head?.commit ? head.branch : commit,
    match: "approximate",
    worktree: clone.folder,
    path: statOf(join(clone.folder, directory)) ? join(clone.folder, directory) : clone.folder,
    evidence: { rung: "default-branch", strategy: null, reason, confirmedBy: null, refused: [] },
    warnings: [`approximate: this is ${reason}, not the release`],
  };
}

/** The names that the worktree for a match may have, best first. */
export function namesFor(
  cloneName: string,
  sought: Sought,
  { commit, directory, evidence }: Match,
  refs: Refs,
): string[] {
  const shortName = tagNamesOf(sought.ecosystem, sought.name).at(-1) ?? sought.name;
  if (sought.version === null) return worktreeNames(cloneName, { version: null, commit, shortName, misleads: false });
  const index = tagIndex(refs);
  // A tree that has no manifest does not show that the package is at its root.
  const query = tagQuery(sought, directory || evidence.confirmedBy ? directory : directoryHint(sought));
  const tagged = sought.pin && index.match(query).filter(({ doubt }) => !doubt).map(({ tag }) => refs.tags.get(tag));
  // A git dependency declares the version of the last release, without being that release.
  const isOffRelease = tagged && (evidence.strategy !== "git-source" || tagged.length > 0 && !tagged.includes(commit));
  const version = isOffRelease ? null : sought.version;
  return worktreeNames(cloneName, {
    version,
    commit,
    shortName,
    misleads: version !== null && index.misleads(query, commit),
  });
}

async function layDown(
  clone: Clone,
  record: WorktreeOrder["record"],
  names: readonly string[],
  choices: Choices,
): Promise<Outcome> {
  await finishClone(clone, choices.depth);
  const wantsSparse = choices.sparse === true && record.directory !== "";
  const sparse = wantsSparse && canBeSparse(clone);
  if (wantsSparse && !sparse) {
    clone.session.warn(
      `${clone.folder} is your own clone, and a sparse worktree would change its settings; checking out all files`,
    );
  }
  const { admin, isNew } = await placeWorktree(clone, { record, names, sparse });
  const outcome = await adjusted(clone, admin, record, choices, isNew ? "created" : "exists");
  return { ...outcome, action: clone.existed ? "worktree" : "clone + worktree" };
}

async function adjusted(
  clone: Clone,
  admin: string,
  record: ReleaseRecord,
  choices: Choices,
  status: Outcome["status"],
): Promise<Outcome> {
  const worktree = worktreesOf(clone).find((each) => each.admin === admin) as ShelvedWorktree;
  await adjustWorktree(clone, worktree, record, choices);
  const current = worktree.records.find((each) => releaseKey(each) === releaseKey(record)) ?? record;
  return outcomeOf({ record: current, folder: worktree.folder, worktree }, status);
}

/** Brings the clone to its depth and into its place. One that is already there is still of use when upstream is not. */
async function finishClone(clone: Clone, depth: Depth): Promise<void> {
  try {
    if (!clone.isMade || !reachesDepth(clone.state, depth)) {
      await clone.needHistory();
      if (depth === "full") await clone.needAllBlobs();
      await checkOutDefaultBranch(clone);
    }
  } catch (error) {
    if (!(error instanceof RemoteError && clone.existed)) throw error;
    clone.session.warn(`${clone.folder} was not deepened: ${error.message}`, error.hint);
  }
  await clone.publish();
}

/** Upstream's refs. Seeing them is the chance to notice tags that have left the commits of our worktrees. */
async function refsOf(clone: Clone, depth: Depth): Promise<Awaited<ReturnType<Clone["refs"]>>> {
  const refs = await clone.refs();
  if (refs.stale || !clone.existed) return refs;
  for (const { admin, records } of worktreesOf(clone)) {
    for (const record of records) {
      const now = record.tag && refs.tags.get(record.tag);
      const tagMovedTo = now && now !== record.commit ? now : undefined;
      if (tagMovedTo === record.tagMovedTo) continue;
      saveRecord(worktreeRecordFile(admin), { ...record, tagMovedTo });
      if (tagMovedTo) {
        clone.session.warn(`${record.name} ${record.version}: ${movedTagWarning({ ...record, tagMovedTo })}`);
      }
    }
  }
  if (depth !== "shallow" && !clone.state.hasHistory) await finishClone(clone, depth);
  return refs;
}

/** The clone keeps a tag where it first saw it, so `git describe` there may disagree with upstream. */
async function tagDoubts(clone: Clone, { tag, commit }: Match): Promise<string[]> {
  if (!tag || !clone.existed || !clone.state.hasHistory) return [];
  const before = (await clone.localRefs()).tags.get(tag);
  return before && before !== commit
    ? [`upstream has moved the tag ${tag} from ${shortId(before)} to ${shortId(commit)}, which this is`]
    : [];
}
