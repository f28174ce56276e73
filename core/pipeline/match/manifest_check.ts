import type { Declaration, Ecosystem } from "../../api/mod.ts";
import { folderOf, isInTreeFolder, nameOf } from "../../io/mod.ts";
import { declaredAs, type MatchTarget, tagNames } from "../../model/mod.ts";
import { tagQuery } from "./tag_query.ts";
import {
  findNamedFolder,
  hasRepositoryName,
  nameKey,
  sameManifestVersion,
  sameVersion,
  type TagQuery,
  withoutDevSuffix,
} from "./tags/mod.ts";

/** A package that a manifest in a commit's tree declares. A placeholder version is left out. */
export interface TreeDeclaration extends Declaration {
  readonly manifest: string;
  readonly directory: string;
  /** Whether the manifest is among tests, fixtures or examples. */
  readonly isFixture: boolean;
}

/** How the manifests in a commit's tree compare with a release. `directory` is the package's likeliest folder. */
export type ManifestCheck = DeclaredCheck | UndeclaredCheck;

/** A manifest declares the package: with the release's version, with another, or with none that can be read. */
interface DeclaredCheck {
  readonly result: "same-version" | "other-version" | "no-version";
  readonly directory: string;
  readonly declared: TreeDeclaration;
}

/** No manifest has the package's name. `hasFolder`: the metadata or its own name shows `directory` to be the package's. */
export type UndeclaredCheck =
  & { readonly directory: string; readonly hasFolder: boolean }
  & (
    /** The manifest that may be the package's has no name, or only a guessed one; or no manifest declares anything. */
    | { readonly result: "no-name" | "no-manifest"; readonly declared?: undefined }
    /** The tree has only other packages, such as `otherName`. */
    | {
      readonly result: "other-package";
      readonly otherName: string;
      /** One that may be this package under another name. */
      readonly declared?: TreeDeclaration;
      /** Whether the package may be there after all, under a guessed or unknown name or with no manifest. */
      readonly mayBeHidden: boolean;
      /** Whether a folder or the repository is named after the package, or the tree's only package is related to it. */
      readonly isLikely: boolean;
    }
  );

/** The folders of a tree, apart from fixtures and examples, shallowest first. */
export interface TreeFolders {
  readonly withManifest: readonly string[];
  /** Those near the root. */
  readonly others: readonly string[];
}

const FIXTURE_FOLDER =
  /^_*(?:(?:java)?tests?|specs?|e2e|fixtures?|test[-_]?(?:data|fixtures?|projects?|cases|apps?)|examples?|samples?|demos?|templates?|playgrounds?|bench(?:es|marks?)?|mocks?|integration[-_]tests?|extern(?:al)?|deps)_*$/i;

/** A shorter name, such as `io`, is part of too many unrelated names, so it has to be the end of the other. */
const MIN_SUBSTRING_LENGTH = 3;

/** Compares manifests' declarations and paths with one release. */
export class ManifestMatcher {
  /** The name that the manifest should declare. */
  readonly name: string;
  readonly #ecosystem: Ecosystem;
  readonly #query: TagQuery;

  constructor(release: MatchTarget) {
    this.name = declaredAs(release).name;
    this.#ecosystem = release.ecosystem;
    this.#query = tagQuery(release);
  }

  /** Compares the declarations of one tree with the release; `undefined` if none is the package's. */
  check(declarations: readonly TreeDeclaration[], hint?: string): DeclaredCheck | undefined {
    const declared = this.bestDeclaration(declarations, hint);
    const real = declarations.filter(({ isFixture }) => !isFixture);
    // A real manifest whose name is computed or guessed is likelier to be the package than a fixture with the right name.
    const areAllUnnamed = real.length > 0 && real.every(({ name, guessed }) => !name || guessed?.includes("name"));
    if (!declared || declared.isFixture && areAllUnnamed) return undefined;
    const { directory } = declared;
    if (this.hasVersion(declared)) return { result: "same-version", directory, declared };
    return { result: this.#hasOtherVersion(declared) ? "other-version" : "no-version", directory, declared };
  }

  /** Of the declarations with the package's name, the one most likely to be the published package. */
  bestDeclaration(declarations: readonly TreeDeclaration[], hint?: string): TreeDeclaration | undefined {
    // Most important first: each one only breaks the ties that the ones before it leave.
    const preferences: ((declared: TreeDeclaration) => boolean)[] = [
      (declared) => !declared.isFixture,
      (declared) => !declared.private,
      (declared) => this.hasVersion(declared),
      (declared) => Boolean(declared.version),
    ];
    let best = declarations.filter((declared) => this.hasName(declared))
      .map((declared) => declared.directory === hint ? { ...declared, isFixture: false } : declared);
    for (const isPreferred of preferences) {
      if (best.some(isPreferred)) best = best.filter(isPreferred);
    }
    return best[0];
  }

  hasName({ name }: Declaration): boolean {
    const key = (text: string): string => (this.#ecosystem.normalizeName?.(text) ?? text).toLowerCase();
    return name !== undefined && key(name) === key(this.name);
  }

  hasVersion({ version }: Declaration): boolean {
    const isSame = (declared: string, released: string): boolean =>
      this.#ecosystem.isSameVersion?.(declared, released) ?? sameManifestVersion(declared, released);
    return version !== undefined && this.#query.versions.some((each) => isSame(version, each));
  }

  /** Whether it has the release's own development version: `5.2.0-SNAPSHOT` for 5.2.0. */
  hasDevVersion({ version = "" }: Declaration): boolean {
    const bare = withoutDevSuffix(version);
    return bare !== version && this.#query.versions.some((each) => sameVersion(each, bare));
  }

  /** Whether a manifest is at the root, or its folder or file is named like the package. */
  isLikelyPath(manifest: string): boolean {
    if (!manifest.includes("/")) return true;
    const hasOwnName = !this.#ecosystem.tree.manifests.includes(nameOf(manifest));
    const parts = [nameOf(folderOf(manifest)), hasOwnName ? nameOf(manifest).split(".", 1)[0] : ""];
    return parts.some((part) => namesOverlap(part, this.#query.names.at(-1) ?? ""));
  }

  /** Whether a manifest's folder has the package's very name. */
  isNamedPath(manifest: string): boolean {
    return this.#query.names.some((name) => nameKey(name) === nameKey(nameOf(folderOf(manifest))));
  }

  /** Whether a manifest is among fixtures or examples. That of a package named like one, in `packages/test`, is not. */
  isFixturePath(manifest: string): boolean {
    const parents = folderOf(manifest).split("/");
    const folder = parents.pop() ?? "";
    if (parents.some((parent) => FIXTURE_FOLDER.test(parent))) return true;
    return FIXTURE_FOLDER.test(folder) && !this.#query.names.some((name) => namesOverlap(folder, name));
  }

  /** The result for a tree in which no manifest has the package's name. `hint` is where the package should be. */
  checkUndeclared(all: readonly TreeDeclaration[], folders: TreeFolders, hint?: string): UndeclaredCheck {
    const declarations = all.filter(({ isFixture }) => !isFixture);
    const named = declarations.filter(({ name }) => name !== undefined);
    const stated = new Set(named.flatMap(({ directory, guessed }) => guessed?.includes("name") ? [] : directory));
    const open = declarations.filter(({ directory }) => !stated.has(directory));
    const unnamed = open.filter(({ directory }) => !named.some((each) => each.directory === directory));
    const withManifest = [...folders.withManifest, ...declarations.map(({ directory }) => directory)];
    const own = hint ?? findNamedFolder(this.#query, withManifest, folders.others);
    if (open.some((each) => each.directory === own && !this.#hasOtherVersion(each, true))) {
      return { result: "no-name", directory: own ?? "", hasFolder: true };
    }
    const isAlone = new Set(declarations.map(({ directory }) => directory)).size === 1;
    const probable = own === undefined && !unnamed.some(({ directory }) => !directory) &&
      unnamed.find(({ manifest }) => isAlone || this.isLikelyPath(manifest));
    if (probable) return { result: "no-name", directory: probable.directory, hasFolder: false };

    const place = { directory: own ?? "", hasFolder: own !== undefined };
    if (!named.length) return { ...place, result: declarations.length ? "no-name" : "no-manifest" };
    // A folder with no manifest is published by the nearest one above it.
    const above = declarations.filter(({ directory }) => isInTreeFolder(place.directory, directory));
    const depth = Math.max(...above.map(({ directory }) => directory.length));
    const declared = above.find((each) =>
      each.directory.length === depth && this.#hasSimilarName(each) && !this.#hasOtherVersion(each, true)
    );
    const isRelated = (each: Declaration): boolean =>
      this.#hasSimilarName(each) || namespace(each.name) === (namespace(this.name) || null);
    const published = named.filter((each) => !each.private || each === declared);
    const isLikely = place.hasFolder || hasRepositoryName(this.#query) ||
      new Set(published.map(({ directory }) => directory)).size === 1 && published.some(isRelated);
    // A repository with no manifest at its root may build the package with a tool that has none.
    const mayBeHidden = open.length > 0 ||
      !withManifest.includes("") && namesOverlap(this.#query.repository.name, this.#query.names.at(-1) ?? "");
    const otherName = declared?.name ?? named[0].name ?? "";
    return { ...place, result: "other-package", declared, otherName, mayBeHidden, isLikely };
  }

  #hasSimilarName({ name }: Declaration): boolean {
    const short = (full: string): string => tagNames(this.#ecosystem, full).at(-1) ?? full;
    if (name === undefined || namesOverlap(short(name), short(this.name))) return true;
    // `@lark/assets` is like `lark`.
    return nameKey(short(name)) === nameKey(namespace(this.name));
  }

  #hasOtherVersion(declaration: Declaration, allowsDev = false): boolean {
    if (!declaration.version || !this.#query.versions.length) return false;
    return !this.hasVersion(declaration) && !(allowsDev && this.hasDevVersion(declaration));
  }
}

/** The result of a check as a clause, such as `package.json declares lark 2.1.0`. */
export function describeCheck(check: ManifestCheck): string {
  if (check.result === "other-package") {
    return `its tree ${check.mayBeHidden ? "seems to declare" : "declares"} ${check.otherName}, not this package`;
  }
  if (!check.declared) return "its tree has no manifest that names the package";
  const { manifest, name, version, guessed } = check.declared;
  const verb = check.result === "other-version" && guessed?.includes("version") ? "seems to declare" : "declares";
  return `${manifest} ${verb} ${name} ${version ?? "without a fixed version"}`;
}

/** The part of a name up to its last `/` or `:`. */
function namespace(name = ""): string {
  return name.slice(0, Math.max(name.lastIndexOf("/"), name.lastIndexOf(":")) + 1);
}

/** Whether one name contains the other, ignoring punctuation: `core` and `wire-core`. */
export function namesOverlap(a: string, b: string): boolean {
  const [shorter, longer] = [a, b].map((name) => name.toLowerCase().replace(/[^a-z0-9]/g, ""))
    .sort((x, y) => x.length - y.length);
  return shorter.length >= MIN_SUBSTRING_LENGTH ? longer.includes(shorter) : shorter !== "" && longer.endsWith(shorter);
}
