import type { Files } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { filesFrom } from "../../io/files/files.ts";
import { folderOf, innerPath, joinPath } from "../../io/files/paths.ts";
import { directoryHint, type LocatedRelease } from "../../model/release.ts";
import { cached } from "../../util/concurrency.ts";
import { matchesWildcard } from "../../util/text.ts";
import type { CloneObjects } from "../fetch/objects.ts";
import {
  bestDeclared,
  isPlaceholder,
  isVendored,
  type ManifestCheck,
  ManifestMatcher,
  type TreeDeclaration,
  weigh,
} from "./manifest_check.ts";

/** Looks for one package in a clone's trees, reading as few manifests as will do. */
export class ManifestSearch {
  readonly wanted: ManifestMatcher;
  /** The files that the package's declarations were read from, in any tree so far. */
  readonly versionFiles = new Set<string>();
  readonly #session: Session;
  readonly #objects: CloneObjects;
  readonly #sought: LocatedRelease;
  readonly #read = new Map<string, Promise<TreeDeclaration[]>>();

  constructor(session: Session, objects: CloneObjects, sought: LocatedRelease) {
    this.wanted = new ManifestMatcher(sought);
    this.#session = session;
    this.#objects = objects;
    this.#sought = sought;
  }

  async checkManifest(commit: string, candidateHint?: string): Promise<ManifestCheck> {
    const { wanted } = this;
    const chosen = this.#sought.override?.directory;
    const hint = await this.#existingFolder(commit, chosen ?? candidateHint ?? directoryHint(this.#sought));
    const seen: TreeDeclaration[] = [];
    let isBare = true;
    for await (const { manifests, isLongShot } of this.#walk(commit).byOdds(hint)) {
      if (isLongShot && seen.some((declared) => wanted.isNamedBy(declared) && !declared.private)) break;
      isBare &&= manifests.length === 0;
      seen.push(...await this.read(commit, manifests));
      const best = bestDeclared(seen, wanted, hint);
      if (best && !best.private && (best.version === undefined || wanted.hasVersionOf(best))) break;
    }
    if (isBare) return { says: "bare", directory: hint ?? "" };
    const word = weigh(seen, wanted, hint);
    return chosen === undefined ? word : { ...word, directory: hint ?? word.directory };
  }

  /** The other packages that the tree declares, fixtures and examples aside. */
  async siblings(commit: string): Promise<TreeDeclaration[]> {
    const all = await this.read(commit, await this.#walk(commit).all());
    return all.filter((declared) => !this.wanted.isNamedBy(declared));
  }

  /** What these manifests declare. Those that the tree lacks are passed over. */
  async read(commit: string, manifests: readonly string[]): Promise<TreeDeclaration[]> {
    const read = (manifest: string): Promise<TreeDeclaration[]> =>
      cached(this.#read, `${commit}:${manifest}`, () => this.#readManifest(commit, manifest));
    const all = await Promise.all(manifests.map(read));
    this.#objects.throwIfFailed();
    return all.flat();
  }

  async #readManifest(commit: string, manifest: string): Promise<TreeDeclaration[]> {
    if (!await this.#objects.trees.entry(commit, manifest)) return [];
    const { wanted } = this;
    const { ecosystem } = this.#sought;
    const { plugins, host } = this.#session;
    const opened: string[] = [];
    const tree = filesFrom(this.#objects.trees.source(commit, (path) => opened.push(path)));
    const declarations = await plugins.call(ecosystem, () => ecosystem.tree.read(manifest, tree, host, wanted.name));
    if (declarations.some((each) => wanted.isNamedBy(each))) opened.forEach((path) => this.versionFiles.add(path));
    return Promise.all(declarations.map(async (each) => ({
      ...each,
      manifest,
      version: isPlaceholder(each.version) && !wanted.hasVersionOf(each) ? undefined : each.version,
      directory: await this.#existingFolder(commit, each.directory) ?? folderOf(manifest),
      isFixture: wanted.isAsideAt(manifest),
    })));
  }

  #walk(commit: string): ManifestWalk {
    const tree = filesFrom(this.#objects.trees.source(commit));
    return new ManifestWalk(tree, this.#sought.ecosystem.tree.manifests, this.wanted);
  }

  async #existingFolder(commit: string, folder: string | undefined): Promise<string | undefined> {
    const path = innerPath(folder);
    return path !== undefined && (await this.#objects.trees.entry(commit, path))?.kind === "folder" ? path : undefined;
  }
}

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
  readonly #wanted: ManifestMatcher;

  constructor(tree: Files, patterns: readonly string[], wanted: ManifestMatcher) {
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
