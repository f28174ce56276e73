import type { Declaration, Files } from "../api/mod.ts";
import type { CloneObjects } from "../clone/objects.ts";
import { cached } from "../concurrency.ts";
import { filesFrom } from "../files/files.ts";
import { folderOf, innerPath, joinPath, nameOf } from "../files/paths.ts";
import type { Session } from "../session.ts";
import { sameVersion, type TagQuery } from "../tags/mod.ts";
import { matchesWildcard } from "../text.ts";
import { areAkin, isAside, isVendored } from "./folders.ts";
import { declaredAs, directoryHint, type Sought, tagNamesOf, tagQuery } from "./sought.ts";

/** A declaration, and where in a tree it stands. Placeholder versions are gone. */
export interface Declared extends Declaration {
  readonly manifest: string;
  readonly directory: string;
  readonly isAside: boolean;
}

/** What a tree says of a package. */
export type TreeWord =
  /** It declares the package: at the version sought, at another, or without saying which. */
  | { readonly says: "confirms" | "contradicts" | "silent"; readonly directory: string; readonly declared: Declared }
  /** It declares no package by name. */
  | { readonly says: "nothing"; readonly directory: string; readonly declared?: undefined }
  /** It declares only others. `declared` is one that may be this package under another name. */
  | { readonly says: "others"; readonly directory: string; readonly declared?: Declared; readonly example: string };

const MOST_FOLDERS = 50_000;
const MOST_MANIFESTS = 3000;

/** Looks for one package in a clone's trees, reading as few manifests as will do. */
export class TreeSearch {
  /** The files that the package's declarations were read from, in any tree so far. */
  readonly versionFiles = new Set<string>();
  readonly #session: Session;
  readonly #objects: CloneObjects;
  readonly #sought: Sought;
  readonly #query: TagQuery;
  readonly #name: string;
  readonly #read = new Map<string, Promise<Declared[]>>();

  constructor(session: Session, objects: CloneObjects, sought: Sought) {
    this.#session = session;
    this.#objects = objects;
    this.#sought = sought;
    this.#query = tagQuery(sought);
    this.#name = declaredAs(sought).name;
  }

  async word(commit: string, candidateHint?: string): Promise<TreeWord> {
    const hint = await this.#existingFolder(
      commit,
      this.#sought.override?.directory ?? candidateHint ?? directoryHint(this.#sought),
    );
    const seen: Declared[] = [];
    for await (const { manifests, isLongShot } of this.#manifestsByOdds(commit, hint)) {
      if (isLongShot && seen.some((declared) => this.isOurs(declared) && !declared.private)) break;
      seen.push(...await this.read(commit, manifests));
      const best = this.#best(seen, hint);
      if (best && !best.private && (best.version === undefined || this.confirms(best))) break;
    }
    const declared = this.#best(seen, hint);
    if (!declared) return this.#wordWithout(seen, hint);
    const says = this.confirms(declared)
      ? "confirms"
      : declared.version && this.#query.versions.length
      ? "contradicts"
      : "silent";
    const directory = this.#sought.override?.directory === undefined ? declared.directory : hint ?? declared.directory;
    return { says, directory, declared };
  }

  /** Every package that the tree declares, fixtures and examples aside. */
  async everyPackage(commit: string): Promise<Declared[]> {
    const manifests: string[] = [];
    for await (const level of this.#levels(commit)) manifests.push(...level.filter((path) => !this.#isAside(path)));
    return this.read(commit, manifests.slice(0, MOST_MANIFESTS));
  }

  /** What these manifests declare. Those that the tree lacks are passed over. */
  async read(commit: string, manifests: readonly string[]): Promise<Declared[]> {
    const read = (manifest: string): Promise<Declared[]> =>
      cached(this.#read, `${commit}:${manifest}`, () => this.#readManifest(commit, manifest));
    const all = await Promise.all(manifests.map(read));
    this.#objects.throwIfFailed();
    return all.flat();
  }

  isOurs({ name }: Declaration): boolean {
    const key = (text: string): string => (this.#sought.ecosystem.normalizeName?.(text) ?? text).toLowerCase();
    return name !== undefined && key(name) === key(this.#name);
  }

  confirms({ version }: Declaration): boolean {
    return version !== undefined &&
      this.#query.versions.some((sought) => sought === version || sameVersion(sought, version));
  }

  /** Whether a manifest's path has something of the package's name. */
  isLikely(manifest: string): boolean {
    const hasOwnName = !this.#sought.ecosystem.tree.manifests.includes(nameOf(manifest));
    const parts = [nameOf(folderOf(manifest)), hasOwnName ? nameOf(manifest).split(".", 1)[0] : ""];
    return parts.some((part) => areAkin(part, this.#query.names.at(-1) ?? ""));
  }

  async #readManifest(commit: string, manifest: string): Promise<Declared[]> {
    const { ecosystem } = this.#sought;
    if (!await this.#objects.trees.entry(commit, manifest)) return [];
    const { plugins, host } = this.#session;
    const opened: string[] = [];
    const tree = filesFrom(this.#objects.trees.source(commit, (path) => opened.push(path)));
    const declarations = await plugins.call(ecosystem, () => ecosystem.tree.read(manifest, tree, host, this.#name));
    if (declarations.some((each) => this.isOurs(each))) opened.forEach((path) => this.versionFiles.add(path));
    return Promise.all(declarations.map(async (declaration) => ({
      ...declaration,
      manifest,
      version: isPlaceholder(declaration.version) && !this.confirms(declaration) ? undefined : declaration.version,
      directory: await this.#existingFolder(commit, declaration.directory) ?? folderOf(manifest),
      isAside: this.#isAside(manifest),
    })));
  }

  /** Batches of manifests, the likeliest first. Each batch may cost a request. */
  async *#manifestsByOdds(commit: string, hint?: string): AsyncIterable<{ manifests: string[]; isLongShot?: boolean }> {
    if (hint) yield { manifests: (await this.#listFolders(this.#tree(commit), [hint])).manifests };
    const [others, aside]: string[][] = [[], []];
    for await (const level of this.#levels(commit)) {
      const isLikely = (path: string): boolean => !this.#isAside(path) && (!path.includes("/") || this.isLikely(path));
      for (const path of level) if (!isLikely(path)) (this.#isAside(path) ? aside : others).push(path);
      yield { manifests: level.filter(isLikely).slice(0, MOST_MANIFESTS) };
    }
    yield { manifests: others.slice(0, MOST_MANIFESTS), isLongShot: true };
    yield { manifests: aside.filter((path) => this.isLikely(path)).slice(0, MOST_MANIFESTS), isLongShot: true };
  }

  /** The manifests at each depth of the tree. */
  async *#levels(commit: string): AsyncIterable<string[]> {
    const tree = this.#tree(commit);
    for (let level = [""], entered = 0; level.length && entered < MOST_FOLDERS; entered += level.length) {
      const { manifests, folders } = await this.#listFolders(tree, level);
      yield manifests;
      level = folders;
    }
  }

  async #listFolders(tree: Files, parents: readonly string[]): Promise<{ manifests: string[]; folders: string[] }> {
    const [manifests, folders]: string[][] = [[], []];
    for (const [index, entries] of (await Promise.all(parents.map(tree.list))).entries()) {
      for (const { name, isFolder } of entries) {
        if (isFolder && !isVendored(name)) folders.push(joinPath(parents[index], name));
      }
      const names = this.#sought.ecosystem.tree.manifests.flatMap((pattern) =>
        entries.filter(({ name, isFolder }) => !isFolder && matchesWildcard(pattern, name)).map(({ name }) => name)
      );
      for (const name of new Set(names)) manifests.push(joinPath(parents[index], name));
    }
    return { manifests, folders };
  }

  #best(seen: readonly Declared[], hint: string | undefined): Declared | undefined {
    const rank = (declared: Declared): number =>
      (declared.isAside && declared.directory !== hint ? 8 : 0) + (declared.private ? 4 : 0) +
      (this.confirms(declared) ? 0 : declared.version ? 1 : 2);
    const [best] = seen.filter((declared) => this.isOurs(declared)).sort((a, b) => rank(a) - rank(b));
    return best && best.directory === hint ? { ...best, isAside: false } : best;
  }

  #wordWithout(seen: readonly Declared[], hint: string | undefined): TreeWord {
    const real = seen.filter((declared) => !declared.isAside);
    const named = real.filter((declared) => declared.name !== undefined);
    const nameless = real.filter(({ directory }) => !named.some((other) => other.directory === directory));
    const probable = nameless.find(({ directory }) => directory === hint) ??
      nameless.find(({ manifest }) => manifest.includes("/") && this.isLikely(manifest));
    if (probable || !named.length) return { says: "nothing", directory: probable?.directory ?? hint ?? "" };
    const shortName = (name: string): string => tagNamesOf(this.#sought.ecosystem, name).at(-1) ?? name;
    const mayBeOurs = ({ name, directory }: Declared): boolean =>
      directory === (hint ?? "") && (name === undefined || areAkin(shortName(name), shortName(this.#name)));
    const declared = real.find(mayBeOurs);
    return { says: "others", directory: hint ?? "", declared, example: named[0].name ?? "" };
  }

  #tree(commit: string): Files {
    return filesFrom(this.#objects.trees.source(commit));
  }

  #isAside(manifest: string): boolean {
    return isAside(folderOf(manifest), this.#query.names);
  }

  async #existingFolder(commit: string, folder: string | undefined): Promise<string | undefined> {
    const path = innerPath(folder);
    return path !== undefined && (await this.#objects.trees.entry(commit, path))?.kind === "folder" ? path : undefined;
  }
}

/** A version that stands in until the release tool fills in the real one. */
function isPlaceholder(version: string | undefined): boolean {
  return version !== undefined && /^(?!v?\d)|^v?0(?:\.0)*(?![.\d]?\d)|^v?9{3,}\./.test(version);
}
