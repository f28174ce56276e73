import type { Graph } from "../../plugin.ts";
import { type Lock, lockedAs, type LockedGem } from "./lockfile.ts";

/** A locked gem's id in the graph. */
export function nodeOf({ name, version }: LockedGem): string {
  return `${name}@${version}`;
}

/** The locked gems that are not part of the project. */
export function graphOf(lock: Lock | undefined): Graph {
  if (!lock) {
    return { packages: [], incomplete: "without a lockfile only direct gems are known; `bundle lock` writes one" };
  }
  const external = (name: string): LockedGem[] => lockedAs(name, lock).filter(({ path }) => path === undefined);
  const isBundlerUsed = lock.direct.has("bundler") && !lock.gems.has("bundler");
  const names = new Set([...lock.gems.keys(), ...isBundlerUsed ? ["bundler"] : []]);
  const packages = [...names].flatMap(external).map((gem) => ({
    id: nodeOf(gem),
    name: gem.name,
    version: gem.version,
    source: gem.source,
    checksums: gem.checksums.length ? gem.checksums : undefined,
    dependencies: [...gem.needs].flatMap(([name, constraint]) =>
      names.has(name) ? external(name).map((needed) => ({ node: nodeOf(needed), constraint })) : []
    ),
  }));
  return { packages };
}
