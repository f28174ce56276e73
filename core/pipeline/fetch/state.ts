import { join } from "node:path";
import { progressFile, readCloneConfig, readStateFile, tryStat, writeStateFile } from "../../io/mod.ts";
import type { Depth } from "../../model/mod.ts";

/** The steps that are finished in a clone that we made. A clone without this file was made by the user. */
interface Progress {
  readonly hasHistory: boolean;
  readonly isCheckedOut: boolean;
}

export interface CloneState extends Progress {
  /** Whether we made it, and so may change its depth and settings. */
  readonly isOurs: boolean;
  readonly isShallow: boolean;
  /** Whether fetches leave blobs out. */
  readonly isBlobless: boolean;
}

export function readCloneState(folder: string, remote: string): CloneState {
  const { value } = readStateFile<Progress>(progressFile(join(folder, ".git")));
  return {
    isOurs: value !== undefined,
    hasHistory: value?.hasHistory ?? true,
    isCheckedOut: value?.isCheckedOut ?? true,
    isShallow: tryStat(join(folder, ".git", "shallow")) !== undefined,
    isBlobless: readCloneConfig(folder)?.values.has(`remote.${remote}.partialclonefilter`) ?? false,
  };
}

export function saveProgress(folder: string, steps: Partial<Progress>): void {
  const file = progressFile(join(folder, ".git"));
  const { hasHistory = false, isCheckedOut = false } = readStateFile<Progress>(file).value ?? {};
  writeStateFile(file, { hasHistory, isCheckedOut, ...steps });
}

/** Whether nothing is left to do for this depth. The user's own clones are taken as they are. */
export function reachesDepth(state: CloneState, depth: Depth): boolean {
  return !state.isOurs || depth === "shallow" || state.isCheckedOut && (depth === "history" || !state.isBlobless);
}
