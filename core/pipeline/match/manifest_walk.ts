import type { Files } from "../../api/mod.ts";
import { joinPath } from "../../io/files/paths.ts";
import { matchesWildcard } from "../../util/text.ts";
import { isVendored } from "./folders.ts";
import type { Wanted } from "./wanted.ts";

const MOST_FOLDERS = 50_000;
const MOST_MANIFESTS = 3000;

/** Manifests to read together, in what may be one request. */
interface Batch {
  readonly manifests: readonly string[];
  /** Worth reading only while the package has not been found. */
  readonly isLongShot?: boolean;
}

/** Lists a tree's manifests by their paths alone, and no further than the caller reads. */
export class ManifestWalk {
  readonly #tree: Files;
  readonly #patterns: readonly string[];
  readonly #wanted: Wanted;

  constructor(tree: Files, patterns: readonly string[], wanted: Wanted) {
    this.#tree = tree;
    this.#patterns = patterns;
    this.#wanted = wanted;
  }

  /** The hinted folder, the root, folders named like the package, all others, and last fixtures of its name. */
  async *byOdds(hint: string | undefined): AsyncIterable<Batch> {
    if (hint) yield { manifests: (await this.#list([hint])).manifests };
    const [others, aside]: string[][] = [[], []];
    for await (const level of this.#levels()) {
      const likely: string[] = [];
      for (const path of level) {
        const isLikely = !path.includes("/") || this.#wanted.isLikelyAt(path);
        if (!this.#wanted.isAsideAt(path)) (isLikely ? likely : others).push(path);
        else if (isLikely) aside.push(path);
      }
      yield { manifests: likely.slice(0, MOST_MANIFESTS) };
    }
    yield { manifests: others.slice(0, MOST_MANIFESTS), isLongShot: true };
    yield { manifests: aside.slice(0, MOST_MANIFESTS), isLongShot: true };
  }

  /** Every manifest but those of fixtures and examples. */
  async all(): Promise<string[]> {
    const levels = await Array.fromAsync(this.#levels());
    return levels.flat().filter((path) => !this.#wanted.isAsideAt(path)).slice(0, MOST_MANIFESTS);
  }

  /** The manifests at each depth. */
  async *#levels(): AsyncIterable<string[]> {
    for (let level = [""], room = MOST_FOLDERS; level.length; room -= level.length) {
      const { manifests, folders } = await this.#list(level);
      yield manifests;
      level = folders.slice(0, room);
    }
  }

  async #list(parents: readonly string[]): Promise<{ manifests: string[]; folders: string[] }> {
    const [manifests, folders]: string[][] = [[], []];
    for (const [index, entries] of (await Promise.all(parents.map(this.#tree.list))).entries()) {
      for (const { name, isFolder } of entries) {
        if (isFolder && !isVendored(name)) folders.push(joinPath(parents[index], name));
      }
      const files = entries.filter(({ isFolder }) => !isFolder).map(({ name }) => name);
      const names = this.#patterns.flatMap((pattern) => files.filter((name) => matchesWildcard(pattern, name)));
      for (const name of new Set(names)) manifests.push(joinPath(parents[index], name));
    }
    return { manifests, folders };
  }
}
