import type { Candidate } from "../../api/mod.ts";
import type { CommitTrees } from "../../io/mod.ts";
import type { HashedPackage } from "../content/mod.ts";
import type { RepoContext } from "./context.ts";
import { MAX_LOG_ENTRIES, runLog } from "./history.ts";
import type { ManifestCheck } from "./manifest_check.ts";

/** Each commit that brought in a published file is counted, newest first. Counting reads only the trees that changed. */
const MAX_COUNTED = 2000;
/** Of the commits with equal source files, these many have their manifests read. That takes about one request. */
const MAX_TIED = 12;
/** A hash can only be tried commit by commit, each with its files. A tag is seldom moved further than this. */
const MAX_HASHED = 20;

const MANIFEST_RANKS: Partial<Record<ManifestCheck["result"], number>> = { "same-version": 2, "other-version": 0 };

/** Where to look, and what names have suggested. */
export interface SearchScope {
  /** The folders that the package may be in. */
  readonly folders: readonly string[];
  /** Commits to count even if they brought in no file, such as a rejected tag or the version bump. */
  readonly suggested: readonly Candidate[];
  /** A commit that has to be bettered. */
  readonly toBeat?: string;
}

/**
 * Finds the commits that have most of the published source files, best first. The first commit to have them all brought
 * one of them in, so one log of blob ids gives the candidates, and no file's content is fetched.
 */
export async function searchByBlobIds(
  repo: RepoContext,
  { files, embedded }: HashedPackage,
  { folders, suggested, toBeat }: SearchScope,
): Promise<Candidate[]> {
  const all = [...files, ...embedded];
  const sourceIds = new Set(all.flatMap(({ isSource, ids }) => isSource ? ids : []));
  if (!sourceIds.size) return [];
  const wanted = new Set(all.flatMap(({ ids }) => ids));
  const counter = new BlobCounter(repo.clone.objects.trees, wanted, folders);
  const dataIds = new Set(all.flatMap(({ isData, ids }) => isData ? ids : []));
  const count = async (commit: string): Promise<{ score: number; all: number }> => {
    const found = await counter.idsIn(commit);
    // All the data together counts for less than one source file.
    const score = found.intersection(sourceIds).size * (dataIds.size + 1) + found.intersection(dataIds).size;
    return { score, all: found.size };
  };

  const logged = (await logIntroductions(repo, wanted, folders)).slice(0, MAX_COUNTED).reverse()
    .filter((commit) => !suggested.some((each) => each.commit === commit));
  const candidates = [...suggested, ...logged.map((commit) => ({ commit, reason: "" }))];
  const counted = await Promise.all(candidates.map(async (each) => ({ ...each, ...await count(each.commit) })));
  const most = Math.max(...counted.map(({ score }) => score));
  if (most <= (toBeat ? (await count(toBeat)).score : dataIds.size)) return [];

  // Among equals the oldest stays first: a later commit may have changed what was not published.
  const best = counted.filter(({ score }) => score === most);
  const others = best.filter(({ reason }) => !reason).sort((a, b) => b.all - a.all).slice(0, MAX_TIED);
  const ranked = await Promise.all([...best.filter(({ reason }) => reason), ...others].map(async (each) => {
    const { result } = await repo.manifests.checkManifest(each.commit, folders.at(0));
    return { ...each, manifest: MANIFEST_RANKS[result] ?? 1, isTagged: Number("tag" in each && Boolean(each.tag)) };
  }));
  return ranked.sort((a, b) => b.manifest - a.manifest || b.isTagged - a.isTagged || b.all - a.all);
}

/** The last commits to change these folders up to `commit`, newest first. */
export async function listEarlierCommits(
  { clone }: RepoContext,
  commit: string,
  folders: readonly string[],
): Promise<Candidate[]> {
  const log = await runLog(clone, ["--format=%H", `--max-count=${MAX_HASHED}`], [commit], pathspecs(folders));
  return log.split("\n").filter(Boolean).map((each) => ({ commit: each, reason: "" }));
}

/** Lists the commits that give a file in these folders one of the `wanted` contents, newest first. */
async function logIntroductions(
  { clone, refs }: RepoContext,
  wanted: ReadonlySet<string>,
  folders: readonly string[],
): Promise<string[]> {
  const options = ["--format=%H", "--date-order", "--full-history", `--max-count=${MAX_LOG_ENTRIES}`];
  const diff = ["--raw", "--root", "--no-abbrev", "--no-renames", "--diff-merges=first-parent", "-O/dev/null"];
  const tips = [...new Set([...refs.branches.values(), ...refs.tags.values()])];
  const log = await runLog(clone, [...options, ...diff], tips, pathspecs(folders));
  const commits = new Set<string>();
  let current = "";
  for (const [, commit, id] of log.matchAll(/^(?:(\w+)$|:\d+ \d+ \w+ (\w+) )/gm)) {
    if (commit) current = commit;
    else if (wanted.has(id)) commits.add(current);
  }
  return [...commits];
}

function pathspecs(folders: readonly string[]): string[] {
  return folders.includes("") ? [] : folders.map((folder) => `:(literal)${folder}`);
}

/** Finds which of some blobs a commit has in some folders. A tree that commits share is read once. */
class BlobCounter {
  readonly #byTree = new Map<string, Promise<string[]>>();

  constructor(
    private readonly trees: CommitTrees,
    private readonly wanted: ReadonlySet<string>,
    private readonly folders: readonly string[],
  ) {}

  async idsIn(commit: string): Promise<Set<string>> {
    const entries = await Promise.all(this.folders.map((folder) => this.trees.entry(commit, folder)));
    const found = await Promise.all(entries.map((entry) => entry?.kind === "folder" ? this.#idsInTree(entry.id) : []));
    return new Set(found.flat());
  }

  #idsInTree(tree: string): Promise<string[]> {
    return this.#byTree.getOrInsertComputed(tree, async () => {
      const entries = [...(await this.trees.folder(tree)).values()];
      const below = await Promise.all(entries.flatMap(({ kind, id }) => kind === "folder" ? this.#idsInTree(id) : []));
      return [...new Set([...entries.map(({ id }) => id).filter((id) => this.wanted.has(id)), ...below.flat()])];
    });
  }
}
