import { type Refs, shortId } from "../../io/git/refs.ts";
import type { Match } from "../../model/match.ts";
import { saveRecord, worktreeRecordFile } from "../../store/records.ts";
import { movedTagWarning } from "../../store/releases.ts";
import type { Clone } from "../fetch/clone.ts";
import { worktreesOf } from "./worktree.ts";

/** Records and reports the tags that upstream has moved off the commits of the clone's worktrees, or back. */
export function noteMovedTags(clone: Clone, upstream: Refs): void {
  for (const { admin, records } of worktreesOf(clone)) {
    for (const record of records) {
      const now = record.tag && upstream.tags.get(record.tag);
      const tagMovedTo = now && now !== record.commit ? now : undefined;
      if (tagMovedTo === record.tagMovedTo) continue;
      const noted = { ...record, tagMovedTo };
      saveRecord(worktreeRecordFile(admin), noted);
      if (tagMovedTo) clone.session.warn(`${record.name} ${record.version}: ${movedTagWarning(noted)}`);
    }
  }
}

/** The clone keeps a tag where it first saw it, so `git describe` there may disagree with upstream. */
export async function tagDoubts(clone: Clone, { tag, commit }: Match): Promise<string[]> {
  if (!tag || !clone.existed || !clone.state.hasHistory) return [];
  const before = (await clone.localRefs()).tags.get(tag);
  return before && before !== commit
    ? [`upstream has moved the tag ${tag} from ${shortId(before)} to ${shortId(commit)}, which this is`]
    : [];
}
