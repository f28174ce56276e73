import type { ChangedFile } from "./types.ts";

/** One line of `git diff --raw`. */
export interface RawChange extends Pick<ChangedFile, "path" | "oldPath" | "status"> {
  /** Its blob on each side; none where it is absent or a submodule. */
  readonly blobs: readonly [string | undefined, string | undefined];
}

const STATUSES: Readonly<Record<string, ChangedFile["status"]>> = {
  A: "added",
  C: "added",
  D: "deleted",
  R: "renamed",
};

/** Reads the output of `git diff -z --raw`, with or without `--numstat`. */
export function parseChanges(output: string): (RawChange & ChangedFile)[] {
  const fields = output.split("\0");
  const changes: RawChange[] = [];
  let at = 0;
  while (fields[at].startsWith(":")) {
    const [oldMode, newMode, oldId, newId, [letter]] = fields[at++].slice(1).split(" ");
    const source = letter === "R" || letter === "C" ? fields[at++] : null;
    changes.push({
      path: fields[at++],
      oldPath: letter === "R" ? source : null,
      status: STATUSES[letter] ?? "modified",
      blobs: [isBlob(oldMode) ? oldId : undefined, isBlob(newMode) ? newId : undefined],
    });
  }
  return changes.map((change) => {
    const [, added, deleted, path] = /^(\S+)\t(\S+)\t(.*)$/s.exec(fields[at] ?? "") ?? [];
    // A rename's two paths follow as fields of their own.
    at += path ? 1 : 3;
    return { ...change, additions: lineCount(added), deletions: lineCount(deleted) };
  });
}

function isBlob(mode: string): boolean {
  return mode !== "000000" && mode !== "160000";
}

function lineCount(text: string | undefined): number | null {
  return text === undefined || text === "-" ? null : Number(text);
}
