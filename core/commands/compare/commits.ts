import type { Clone } from "../../pipeline/fetch/clone.ts";
import { ManifestSearch } from "../../pipeline/match/manifest_search.ts";
import { findStays, type Stay } from "./moves.ts";
import { pathspecsIn } from "./pathspecs.ts";
import type { InClone } from "./release_finder.ts";

/** The commits after `older`, up to `newer`, that touch the package wherever it was. They are in git's order. */
export async function commitsBetween(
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
  const stays = await staysOf(clone, older, newer, line);
  const directories = [...new Set(stays.map(({ directory }) => directory))];
  const folders = hasMoved ? directories.filter(Boolean) : directories;
  const inFolders = await list(end, "--", ...folders.flatMap((folder) => pathspecsIn(folder, paths)));
  if (!hasMoved || !directories.includes("")) return { ids: inFolders, directories };

  // While the package was at the top, every commit was its own; before and after, they were its neighbours' too.
  const atTop = await Promise.all(
    stays.filter(({ directory }) => !directory).map(({ after, until }) =>
      list(`^${line[after]}`, line[until], "--", ...paths)
    ),
  );
  const touching = new Set([...inFolders, ...atTop.flat()]);
  return { ids: (await list(end, "--")).filter((id) => touching.has(id)), directories };
}

function staysOf(clone: Clone, older: InClone, newer: InClone, line: readonly string[]): Promise<Stay[]> {
  const { session, objects } = clone;
  const { ecosystem, name } = newer.step.wanted;
  const sought = { name, ecosystem: session.ecosystem(ecosystem), repository: newer.repository };
  const trees = new ManifestSearch(session, objects, { ...sought, version: null, origin: {} });
  return findStays([older.release.directory, newer.release.directory], line.length - 1, async (position) => {
    const { declared } = await trees.checkManifest(line[position], newer.release.directory);
    return declared && !declared.isFixture ? declared.directory : undefined;
  });
}
