import type { Session } from "../../context/session.ts";
import { filesFrom } from "../../io/files/files.ts";
import { folderOf, innerPath } from "../../io/files/paths.ts";
import { directoryHint, type LocatedRelease } from "../../model/release.ts";
import { cached } from "../../util/concurrency.ts";
import type { CloneObjects } from "../fetch/objects.ts";
import { ManifestWalk } from "./manifest_walk.ts";
import { bestDeclared, type Declared, isPlaceholder, type TreeWord, weigh } from "./tree_word.ts";
import { Wanted } from "./wanted.ts";

/** Looks for one package in a clone's trees, reading as few manifests as will do. */
export class ManifestSearch {
  readonly wanted: Wanted;
  /** The files that the package's declarations were read from, in any tree so far. */
  readonly versionFiles = new Set<string>();
  readonly #session: Session;
  readonly #objects: CloneObjects;
  readonly #sought: LocatedRelease;
  readonly #read = new Map<string, Promise<Declared[]>>();

  constructor(session: Session, objects: CloneObjects, sought: LocatedRelease) {
    this.wanted = new Wanted(sought);
    this.#session = session;
    this.#objects = objects;
    this.#sought = sought;
  }

  async checkManifest(commit: string, candidateHint?: string): Promise<TreeWord> {
    const { wanted } = this;
    const chosen = this.#sought.override?.directory;
    const hint = await this.#existingFolder(commit, chosen ?? candidateHint ?? directoryHint(this.#sought));
    const seen: Declared[] = [];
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
  async siblings(commit: string): Promise<Declared[]> {
    const all = await this.read(commit, await this.#walk(commit).all());
    return all.filter((declared) => !this.wanted.isNamedBy(declared));
  }

  /** What these manifests declare. Those that the tree lacks are passed over. */
  async read(commit: string, manifests: readonly string[]): Promise<Declared[]> {
    const read = (manifest: string): Promise<Declared[]> =>
      cached(this.#read, `${commit}:${manifest}`, () => this.#readManifest(commit, manifest));
    const all = await Promise.all(manifests.map(read));
    this.#objects.throwIfFailed();
    return all.flat();
  }

  async #readManifest(commit: string, manifest: string): Promise<Declared[]> {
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
      isAside: wanted.isAsideAt(manifest),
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
