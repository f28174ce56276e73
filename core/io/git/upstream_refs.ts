import { join } from "node:path";
import { readText, tryFile, tryStat } from "../files/fs.ts";
import { readStateFile, writeStateFile } from "../files/state_file.ts";
import { parseUserRepository } from "../git_url/address.ts";
import { readCloneConfig } from "./config.ts";
import { progressFile } from "./on_disk.ts";
import { parseRefs, type Refs } from "./refs.ts";

// Git keeps the user's tags, a fork's and upstream's in one namespace, and any fetch can write a remote-tracking
// branch. So each clone has a record of the refs that its upstream repositories were seen to have.

/** A tag as upstream listed it. For a lightweight tag, `object` is the commit. */
type SeenTag = readonly [name: string, object: string, commit: string];

interface SeenRefs {
  readonly tags: readonly SeenTag[];
  readonly branches: readonly (readonly [name: string, commit: string])[];
  /** Tags that upstream had in an earlier listing, and has since moved or deleted. */
  readonly formerTags: readonly SeenTag[];
}

/** Records the refs that a repository, given by its id, was just seen to have. Call it with the clone's lock held. */
export function saveUpstreamRefs(clone: string, repository: string, refs: Refs): void {
  const all = readRecord(clone);
  const before = all.get(repository);
  const isGone = ([name, object]: SeenTag): boolean => refs.tagObjects.get(name) !== object;
  const now = { ...toSeen(refs), formerTags: [...before?.formerTags ?? [], ...before?.tags ?? []].filter(isGone) };
  if (JSON.stringify(now) === JSON.stringify(before) && tryStat(recordFile(clone))) return;
  // Without the record, tags only count as unconfirmed, so a full or read-only disk need not fail the run.
  const repositories = Object.fromEntries(all.set(repository, now));
  tryFile(`writing ${recordFile(clone)}`, () => writeStateFile(recordFile(clone), { repositories }));
}

/** The refs that a repository had when this clone last asked it; none if it never did. */
export function readUpstreamRefs(clone: string, repository: string): Refs {
  const { tags = [], branches = [] } = readRecord(clone).get(repository) ?? {};
  return {
    tags: new Map(tags.map(([name, , commit]) => [name, commit])),
    tagObjects: new Map(tags.map(([name, object]) => [name, object])),
    branches: new Map(branches),
  };
}

/** Every tag that one of the clone's upstream repositories was ever seen to have. */
export function readSeenTags(clone: string): SeenTag[] {
  return [...readRecord(clone).values()].flatMap(({ tags, formerTags }) => [...tags, ...formerTags]);
}

function recordFile(clone: string): string {
  return join(clone, ".git", "study-deps-refs.json");
}

function readRecord(clone: string): Map<string, SeenRefs> {
  const { state, value } = readStateFile<{ repositories: Record<string, SeenRefs> }>(recordFile(clone));
  if (state === "missing") return recoverFromPackedRefs(clone);
  return new Map(Object.entries(value?.repositories ?? {}).filter(([, seen]) => isSeenRefs(seen)));
}

function isSeenRefs(seen: Partial<SeenRefs> | null): boolean {
  return [seen?.tags, seen?.branches, seen?.formerTags].every((list) =>
    Array.isArray(list) && list.every(Array.isArray)
  );
}

function toSeen({ tags, tagObjects, branches }: Refs): SeenRefs {
  return {
    tags: [...tags].map(([name, commit]) => [name, tagObjects.get(name) ?? commit, commit]),
    branches: [...branches],
    formerTags: [],
  };
}

/**
 * For a clone that we made before there was a record. `git clone` put exactly upstream's refs in
 * `packed-refs`. That file still says so if it has no local branch, as `git gc` would add, and is no newer than ours.
 */
function recoverFromPackedRefs(clone: string): Map<string, SeenRefs> {
  const gitDir = join(clone, ".git");
  const packed = join(gitDir, "packed-refs");
  const [packedAt, clonedAt] = [packed, progressFile(gitDir)].map((file) => tryStat(file)?.mtime);
  const text = packedAt && clonedAt && packedAt <= clonedAt ? readText(packed) ?? "" : "";
  const id = parseUserRepository(readCloneConfig(clone)?.remotes.get("origin") ?? "", clone)?.id;
  if (!id || text.includes(" refs/heads/") || !text.includes(" refs/remotes/origin/")) return new Map();
  // A line that starts with `^` gives the commit of the annotated tag above it.
  const listing = text.replace(/^\w+ (\S+)\n\^(\w+)$/gm, (lines, ref, commit) => `${lines}\n${commit} ${ref}^{}`);
  return new Map([[id, toSeen(parseRefs(listing, "refs/remotes/origin/"))]]);
}
