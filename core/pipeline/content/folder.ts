import type { Packaging } from "../../api/mod.ts";
import { possiblePaths } from "./compare.ts";
import type { ReleaseTree } from "./release_tree.ts";
import type { HashedPackage } from "./sources.ts";

/** The folder in which the commit has most of the published source files, by their paths and contents. */
export function findPackageFolder(
  tree: ReleaseTree,
  { files, embedded }: HashedPackage,
  packaging: Packaging | undefined,
): string | undefined {
  const sources = [...files, ...embedded].filter(({ isSource }) => isSource);
  const votes = sources.flatMap(({ path, ids }) => {
    // The longest ending goes first, or `src/main/java` would count as part of the package's folder.
    const endings = possiblePaths(path, "", packaging).sort((a, b) => b.length - a.length);
    return ids.flatMap((id) => tree.findCopies(path, id)).flatMap((copy) => {
      const ending = endings.find((each) => `/${copy.path}`.endsWith(`/${each}`));
      return ending === undefined ? [] : copy.path.slice(0, -ending.length).replace(/\/$/, "");
    });
  });
  const [best, next] = [...Map.groupBy(votes, (folder) => folder).values()].sort((a, b) => b.length - a.length);
  return best && best.length > (next?.length ?? 0) ? best[0] : undefined;
}
