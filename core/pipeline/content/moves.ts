import { extension } from "./build_output.ts";
import type { ComparedFile } from "./compare.ts";
import type { ReleaseTree } from "./release_tree.ts";

/** Packaging took the files of one kind in the commit's folder `to`, and published them in `from`. */
interface Move {
  readonly from: string;
  readonly to: string;
  readonly kind: string;
}

/** A build has a few source folders. More are scattered copies, and each costs a look-up for every file. */
const MAX_MOVES = 20;

/**
 * Learns from the files that were found elsewhere in the commit which folders packaging has moved, and gives the paths
 * that another file would then have come from. A move counts only if no more files change by it than agree: a compiler
 * too may leave a few files as they were.
 */
export function findMoves(
  matched: readonly ComparedFile[],
  absent: readonly { readonly path: string }[],
  tree: ReleaseTree,
): (path: string) => string[] {
  const seen = matched.flatMap(({ path, source, status, file }) =>
    status === "copied" && source && file?.isSource && !file.map ? moveOf(path, source) : []
  );
  const groups = [...Map.groupBy(seen, (move) => JSON.stringify(move)).values()].sort((a, b) => b.length - a.length);
  const countChanged = (move: Move): number =>
    absent.flatMap(({ path }) => applyMove(move, path)).filter((path) => tree.at(path).length).length;
  const moves = groups.slice(0, MAX_MOVES).filter((same) => same.length >= countChanged(same[0])).map(([move]) => move);
  return (path) => moves.flatMap((move) => applyMove(move, path));
}

function moveOf(path: string, source: string): Move {
  const [from, to] = [path.split("/"), source.split("/")];
  while (from.length && from.at(-1) === to.at(-1)) [from, to].forEach((parts) => parts.pop());
  const prefix = (parts: string[]): string => parts.map((part) => `${part}/`).join("");
  return { from: prefix(from), to: prefix(to), kind: extension(path) };
}

function applyMove({ from, to, kind }: Move, path: string): string[] {
  return path.startsWith(from) && extension(path) === kind ? [to + path.slice(from.length)] : [];
}
