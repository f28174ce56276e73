import type { Files } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { filesFrom, folderOf, innerPath, joinPath } from "../../io/mod.ts";
import { directoryHint, type MatchTarget } from "../../model/mod.ts";
import { matchesWildcard } from "../../util/mod.ts";
import type { CloneObjects } from "../fetch/objects.ts";
import { type ManifestCheck, ManifestMatcher, type TreeDeclaration, type TreeFolders } from "./manifest_check.ts";

/** A tree is untrusted input, and can name one subtree any number of times. This bounds the walk. */
export const MAX_FOLDERS = 50_000;
/** Each manifest may have to be downloaded and parsed. This bounds one batch. */
export const MAX_MANIFESTS = 3000;

/** Where more folders than this are named like the package, those with its very name are worth a request of their own. */
const MANY_MANIFESTS = 10;
/** A manifest and the files that it refers to are seldom more than this. A build's scripts and plugins are. */
const FEW_FILES = 4;

/** Folders of other projects' code, and hidden folders. Their manifests are never read. */
const SKIPPED_FOLDER = /^(?:node_modules|bower_components|_?vendor(?:ed)?|third[-_]?party|site-packages|\..*)$/i;
/** A version that a release tool replaces when it publishes: `$VERSION`, `0.0.0-development`, `999.0.0`. */
const PLACEHOLDER_VERSION = /^(?!v?\d)|^v?0(?:\.0)*(?![.\d]?\d)|^v?9{3,}\./;

/** Manifests that are read together, so that one request can fetch them all. */
interface ManifestBatch {
  readonly paths: readonly string[];
  /** Whether to skip it once a public manifest with the package's name has been found. */
  readonly isLastResort?: boolean;
}

/** Looks for one package in the trees of a clone, reading as few manifests as it can. */
export class ManifestSearch {
  readonly matcher: ManifestMatcher;
  /** The files that the package's version may have been read from, in any tree so far. */
  readonly versionFiles = new Set<string>();
  /** How many manifests have needed many files to be read, as the scripts of a build do. Each takes long to evaluate. */
  costlyReads = 0;
  readonly #session: Session;
  readonly #objects: CloneObjects;
  readonly #release: MatchTarget;
  readonly #cache = new Map<string, Promise<TreeDeclaration[]>>();

  constructor(session: Session, objects: CloneObjects, release: MatchTarget) {
    this.matcher = new ManifestMatcher(release);
    this.#session = session;
    this.#objects = objects;
    this.#release = release;
  }

  /**
   * Finds the package in a commit's tree, and compares its manifest with the release. With `anyVersion`, the first
   * public manifest of its name will do.
   */
  async checkManifest(commit: string, candidateHint?: string, { anyVersion = false } = {}): Promise<ManifestCheck> {
    const { matcher } = this;
    const configured = this.#release.override?.directory;
    const hint = await this.#findFolder(commit, configured ?? candidateHint ?? directoryHint(this.#release));
    const seen: TreeDeclaration[] = [];
    const manifests: string[] = [];
    for await (const { paths, isLastResort } of this.#listLikeliestFirst(commit, hint)) {
      if (isLastResort && seen.some((declared) => matcher.hasName(declared) && !declared.private)) break;
      manifests.push(...paths);
      seen.push(...await this.read(commit, paths));
      const best = matcher.bestDeclaration(seen, hint);
      if (best && !best.private && (anyVersion || best.version === undefined || matcher.hasVersion(best))) break;
    }
    const check = matcher.check(seen, hint) ??
      matcher.checkUndeclared(seen, await this.#listPackageFolders(commit, manifests), hint);
    return configured === undefined ? check : { ...check, directory: hint ?? check.directory };
  }

  /** Reads the other packages that a commit's tree declares, apart from fixtures and examples. */
  async readSiblings(commit: string): Promise<TreeDeclaration[]> {
    const paths = (await Array.fromAsync(this.#listByDepth(commit))).flat()
      .filter((path) => !this.matcher.isFixturePath(path));
    const all = await this.read(commit, paths.slice(0, MAX_MANIFESTS));
    return all.filter((declared) => !this.matcher.hasName(declared));
  }

  /** Reads what these manifests declare. A path that the tree lacks is skipped. */
  async read(commit: string, manifests: readonly string[]): Promise<TreeDeclaration[]> {
    const read = (manifest: string): Promise<TreeDeclaration[]> =>
      this.#cache.getOrInsertComputed(`${commit}:${manifest}`, () => this.#readManifest(commit, manifest));
    const all = await Promise.all(manifests.map(read));
    this.#objects.throwIfFailed();
    return all.flat();
  }

  async #readManifest(commit: string, manifest: string): Promise<TreeDeclaration[]> {
    if (!await this.#objects.trees.entry(commit, manifest)) return [];
    const { matcher } = this;
    const { ecosystem } = this.#release;
    const { plugins, host } = this.#session;
    const opened: string[] = [];
    const tree = filesFrom(this.#objects.trees.source(commit, (path) => opened.push(path)));
    const declarations = await plugins.call(ecosystem, () => ecosystem.tree.read(manifest, tree, host, matcher.name));
    if (opened.length > FEW_FILES) this.costlyReads++;
    const own = declarations.find((each) => matcher.hasName(each));
    for (const path of own ? await findVersionFiles(tree, opened.slice(), own.version) : []) {
      this.versionFiles.add(path);
    }
    return Promise.all(declarations.map(async (each) => ({
      ...each,
      manifest,
      version: PLACEHOLDER_VERSION.test(each.version ?? "") && !matcher.hasVersion(each) ? undefined : each.version,
      directory: await this.#findFolder(commit, each.directory) ?? folderOf(manifest),
      isFixture: matcher.isFixturePath(manifest),
    })));
  }

  /** Lists the hinted folder, the root, folders named like the package, all others, and last fixtures named like it. */
  async *#listLikeliestFirst(commit: string, hint: string | undefined): AsyncIterable<ManifestBatch> {
    if (hint) yield { paths: (await this.#listFolders(commit, [hint])).manifests };
    const [others, fixtures]: string[][] = [[], []];
    for await (const level of this.#listByDepth(commit)) {
      const likely: string[] = [];
      for (const path of level) {
        const isLikely = this.matcher.isLikelyPath(path);
        if (!this.matcher.isFixturePath(path)) (isLikely ? likely : others).push(path);
        else if (isLikely) fixtures.push(path);
      }
      if (likely.length > MANY_MANIFESTS) {
        yield { paths: likely.filter((path) => this.matcher.isNamedPath(path)).slice(0, MAX_MANIFESTS) };
      }
      yield { paths: likely.slice(0, MAX_MANIFESTS) };
    }
    yield { paths: others.slice(0, MAX_MANIFESTS), isLastResort: true };
    yield { paths: fixtures.slice(0, MAX_MANIFESTS), isLastResort: true };
  }

  /** Lists the manifests at each depth of the tree, going no deeper than the caller reads. */
  async *#listByDepth(commit: string): AsyncIterable<string[]> {
    for (let level = [""], room = MAX_FOLDERS; level.length; room -= level.length) {
      const { manifests, subfolders } = await this.#listFolders(commit, level);
      yield manifests;
      level = subfolders.slice(0, room);
    }
  }

  /** The folders that may be a package's: those of `manifests`, and any in the top two levels. */
  async #listPackageFolders(commit: string, manifests: readonly string[]): Promise<TreeFolders> {
    const top = (await this.#listFolders(commit, [""])).subfolders;
    const near = [...top, ...(await this.#listFolders(commit, top.slice(0, MAX_FOLDERS))).subfolders];
    const isReal = (folder: string): boolean => !this.matcher.isFixturePath(`${folder}/`);
    return { withManifest: manifests.map(folderOf).filter(isReal), others: near.filter(isReal) };
  }

  async #listFolders(commit: string, folders: string[]): Promise<{ manifests: string[]; subfolders: string[] }> {
    const tree = filesFrom(this.#objects.trees.source(commit));
    const patterns = this.#release.ecosystem.tree.manifests;
    const [manifests, subfolders]: string[][] = [[], []];
    for (const [index, entries] of (await Promise.all(folders.map(tree.list))).entries()) {
      for (const { name, isFolder } of entries) {
        if (isFolder && !SKIPPED_FOLDER.test(name)) subfolders.push(joinPath(folders[index], name));
      }
      const files = entries.filter(({ isFolder }) => !isFolder).map(({ name }) => name);
      const names = patterns.flatMap((pattern) => files.filter((name) => matchesWildcard(pattern, name)));
      for (const name of new Set(names)) manifests.push(joinPath(folders[index], name));
    }
    return { manifests, subfolders };
  }

  /** The folder's normalized path, if the commit has that folder. */
  async #findFolder(commit: string, folder: string | undefined): Promise<string | undefined> {
    const path = innerPath(folder);
    return path !== undefined && (await this.#objects.trees.entry(commit, path))?.kind === "folder" ? path : undefined;
  }
}

/** Of many files that a reader opened, those that spell out the version, else all; none if they gave no version. */
async function findVersionFiles(tree: Files, opened: string[], version: string | undefined): Promise<string[]> {
  if (opened.length <= FEW_FILES) return opened;
  if (!version) return [];
  const texts = await Promise.all(opened.map(tree.text));
  const spelling = opened.filter((_, at) => texts[at]?.includes(version));
  return spelling.length ? spelling : opened;
}
