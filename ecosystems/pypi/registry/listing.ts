import type { ListedRelease } from "../../../plugin.ts";
import { parseFileName } from "../distributions.ts";
import { canonical } from "../versions.ts";
import type { IndexFile } from "./files.ts";

/** A package's files by the version in their names. */
export function filesByVersion(name: string, files: readonly IndexFile[]): Map<string, IndexFile[]> {
  const grouped = Map.groupBy(files, (file) => canonical(parseFileName(file.name, name)?.version ?? "") ?? "");
  grouped.delete("");
  return grouped;
}

/** A release is as old as its first file, and yanked once all of them are. */
export function listedRelease(version: string, files: readonly IndexFile[]): ListedRelease {
  const [published] = files.flatMap(({ uploaded }) => uploaded ?? []).sort();
  const isYanked = files.length > 0 && files.every(({ yanked }) => yanked !== undefined);
  const reason = files.find(({ yanked }) => yanked)?.yanked;
  return {
    version,
    ...published && { published },
    ...isYanked && { withdrawn: { kind: "yanked", ...reason && { reason } } },
  };
}
