import type { Graph } from "../../plugin.ts";
import { checksumsOf, type Sums } from "./lockfile.ts";
import type { Need } from "./resolve.ts";
import { isExact } from "./versions.ts";

const INCOMPLETE = "go.mod lists modules but not which needs which, and before Go 1.17 not every indirect one; " +
  "`go mod graph` shows the whole graph";

/** A required module's id in the graph. */
export function nodeOf({ name, version }: Need): string {
  return `${name}@${version}`;
}

/** The required modules, without edges. */
export function graphOf(needs: readonly Need[], hashes: Sums["hashes"]): Graph {
  const byId = new Map(needs.filter((need) => isExact(need.version)).map((need) => [nodeOf(need), need]));
  const packages = [...byId].map(([id, need]) => (
    { id, name: need.name, version: need.version, checksums: checksumsOf(need, hashes), dependencies: [] }
  ));
  return { packages, incomplete: packages.length > 0 ? INCOMPLETE : undefined };
}
