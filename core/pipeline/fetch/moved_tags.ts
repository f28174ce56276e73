import { type Git, readLocalRefs, readSeenTags, type Refs, shortId } from "../../io/mod.ts";
import type { Match } from "../../model/mod.ts";
import { describeMovedTag, relinkWorktrees, saveRecord, worktreeRecordFile } from "../../store/mod.ts";
import type { Clone } from "./clone.ts";
import { readCloneState } from "./state.ts";

/** Updates the records of the clone's worktrees whose tags upstream has moved, or moved back, and warns of each move. */
export function recordMovedTags(clone: Clone, upstream: Refs): void {
  for (const { admin, records } of relinkWorktrees(clone.folder)) {
    for (const record of records) {
      const current = record.tag && upstream.tags.get(record.tag);
      const tagMovedTo = current && current !== record.commit ? current : undefined;
      if (tagMovedTo === record.tagMovedTo) continue;
      const updated = { ...record, tagMovedTo };
      saveRecord(worktreeRecordFile(admin), updated);
      if (tagMovedTo) clone.session.warn(`${record.name} ${record.version}: ${describeMovedTag(updated)}`);
    }
  }
}

/** A warning if the clone has the matched tag at another commit. Fetching does not move a tag that the clone has. */
export async function checkForMovedTag(
  git: Git,
  { folder, remoteName }: Pick<Clone, "folder" | "remoteName">,
  { tag, commit }: Match,
): Promise<string | undefined> {
  if (!tag || !readCloneState(folder, remoteName).hasHistory) return undefined;
  const before = (await readLocalRefs(git, folder, remoteName)).tags.get(tag);
  if (!before || before === commit) return undefined;
  if (!readSeenTags(folder).some(([name, , seen]) => name === tag && seen === before)) {
    return `the clone has another tag ${tag}, at ${shortId(before)}; this is upstream's, at ${shortId(commit)}`;
  }
  return `upstream has moved the tag ${tag} from ${shortId(before)} to ${shortId(commit)}; this is the new commit`;
}
