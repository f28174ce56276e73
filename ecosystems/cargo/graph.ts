import type { Graph } from "../../plugin.ts";
import type { Crate, Lock } from "./lockfile.ts";

/** The lock's published crates. A local crate that is not among `members` is spliced out of the chains through it. */
export function graphOf(lock: Lock, members: ReadonlySet<Crate>): Graph {
  const isOutsider = (crate: Crate): boolean => crate.isLocal && !members.has(crate);
  const throughOutsiders = (crates: readonly Crate[]): Crate[] => {
    const reached = new Set(crates);
    for (const crate of reached) {
      if (isOutsider(crate)) crate.dependencies.forEach((next) => reached.add(next));
    }
    return [...reached];
  };
  const packages = lock.crates.filter(isPublished).map(({ id, name, version, source, checksums, dependencies }) => {
    const edges = throughOutsiders(dependencies).filter(isPublished).map((to) => ({ node: to.id }));
    return { id, name, version, source, checksums, dependencies: edges };
  });
  // What a member reaches only through folders has no direct dependency to hang from.
  const start = throughOutsiders([...members].flatMap((member) => member.dependencies))
    .find((crate) => isOutsider(crate) && crate.dependencies.some(isPublished));
  const incomplete = start &&
    `chains that start at local crates outside the workspace, such as ${start.name}, are left out; \`cargo tree\` shows them`;
  return { packages, incomplete };
}

function isPublished(crate: Crate): boolean {
  return !crate.isLocal;
}
