import type { Row } from "../../pipeline/scan/rows.ts";

/** One package's step from a row of the earlier project to a row of the later. One side may be missing. */
export interface RowChange {
  readonly before?: Row;
  readonly after?: Row;
}

/**
 * Pairs one package's rows at two times, both sorted by version. What stayed is left out. Of several locked versions,
 * each new one is taken to replace the old one that it shares most of its number with.
 */
export function pairRows(before: readonly Row[], after: readonly Row[]): RowChange[] {
  const without = (rows: readonly Row[], others: readonly Row[]): Row[] => {
    const keys = new Set(others.map(codeKey));
    return rows.filter((row) => !keys.has(codeKey(row)));
  };
  const [gone, come] = [without(before, after), without(after, before)];
  const changes = come.toReversed().map((row): { before?: Row; after: Row } => ({ after: row }));
  for (const parts of [2, 1, 0]) {
    const stem = ({ version }: Row): string => version?.split(".", parts).join(".") ?? "";
    for (const change of changes.filter(({ before }) => !before)) {
      const index = gone.findLastIndex((row) => stem(row) === stem(change.after));
      if (index >= 0) [change.before] = gone.splice(index, 1);
    }
  }
  return [...gone.map((row) => ({ before: row })), ...changes.reverse()];
}

/** Whether the row says which code is used. */
export function isLocked({ version, source }: Row): boolean {
  return version !== null || source?.kind === "url" || source?.kind === "git" && Boolean(source.commit ?? source.ref);
}

/** A git dependency's code can change under one version. */
function codeKey({ version, source }: Row): string {
  if (source?.kind === "git") return `git ${source.commit?.slice(0, 7) ?? source.ref ?? version}`;
  return source?.kind === "url" ? `url ${source.url}` : version ?? "";
}
