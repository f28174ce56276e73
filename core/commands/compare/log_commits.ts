import type { Clone } from "../../pipeline/fetch/clone.ts";
import { ManifestSearch } from "../../pipeline/match/manifest_search.ts";
import { pathspecsIn } from "./pathspecs.ts";
import type { InClone } from "./releases.ts";

/** A run of commits during which the package was in one folder. Positions count along the first-parent history. */
export interface FolderSpan {
  readonly directory: string;
  /** The last position at which the package was seen elsewhere, or the start. */
  readonly after: number;
  /** The first position at which it was seen elsewhere again, or the end. */
  readonly until: number;
}

/** Each probe reads a manifest, which may cost a request. This finds four moves in 65,000 commits. */
const MAX_PROBES = 64;

/** Lists the commits after `older`, up to `newer`, that touch the package in any folder that it was in. */
export async function listCommitsBetween(
  clone: Clone,
  older: InClone,
  newer: InClone,
  paths: readonly string[] = [],
): Promise<{ ids: string[]; directories: string[] }> {
  const [start, end] = [older.release.commit, newer.release.commit];
  const list = async (...args: string[]): Promise<string[]> => {
    const output = await clone.session.git.text(["rev-list", `^${start}`, ...args], { cwd: clone.cwd });
    return output.match(/\w+/g) ?? [];
  };
  const hasMoved = older.release.directory !== newer.release.directory;
  const line = [start, ...hasMoved ? (await list("--first-parent", "--reverse", end, "--")).slice(0, -1) : [], end];
  const spans = await traceFolder(clone, older, newer, line);
  const directories = [...new Set(spans.map(({ directory }) => directory))];
  const folders = hasMoved ? directories.filter(Boolean) : directories;
  const inFolders = await list(end, "--", ...folders.flatMap((folder) => pathspecsIn(folder, paths)));
  if (!hasMoved || !directories.includes("")) return { ids: inFolders, directories };

  // The repository's root counts only while the package was there. At other times it holds other packages' commits too.
  const atRoot = await Promise.all(
    spans.filter(({ directory }) => !directory).map(({ after, until }) =>
      list(`^${line[after]}`, line[until], "--", ...paths)
    ),
  );
  const touching = new Set([...inFolders, ...atRoot.flat()]);
  return { ids: (await list(end, "--")).filter((id) => touching.has(id)), directories };
}

/**
 * Finds by bisection the folders that a package was in, from position 0 to `end`. `folderAt` returns `undefined` where
 * it cannot tell.
 */
export async function findFolderSpans(
  [first, last]: readonly [string, string],
  end: number,
  folderAt: (position: number) => Promise<string | undefined>,
): Promise<FolderSpan[]> {
  const spans: FolderSpan[] = [];
  let after = 0, probes = 0;
  const search = async (low: number, before: string, high: number, later: string): Promise<void> => {
    if (before === later) return;
    if (high - low <= 1 || ++probes > MAX_PROBES) {
      spans.push({ directory: before, after, until: high });
      after = low;
      return;
    }
    const middle = (low + high) >> 1;
    const between = await folderAt(middle) ?? before;
    await search(low, before, middle, between);
    await search(middle, between, high, later);
  };
  await search(0, first, end, last);
  return [...spans, { directory: last, after, until: end }];
}

function traceFolder(clone: Clone, older: InClone, newer: InClone, line: readonly string[]): Promise<FolderSpan[]> {
  const { session, objects } = clone;
  const { ecosystem, name } = newer.location.id;
  const target = { name, ecosystem: session.ecosystem(ecosystem), repository: newer.repository };
  const manifests = new ManifestSearch(session, objects, { ...target, version: null, origin: {} });
  return findFolderSpans([older.release.directory, newer.release.directory], line.length - 1, async (position) => {
    const { declared } = await manifests.checkManifest(line[position], newer.release.directory);
    return declared && !declared.isFixture ? declared.directory : undefined;
  });
}
