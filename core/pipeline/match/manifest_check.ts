import type { Declaration, Ecosystem } from "../../api/mod.ts";
import { folderOf, nameOf } from "../../io/mod.ts";
import { declaredAs, type MatchTarget, tagNames } from "../../model/mod.ts";
import { tagQuery } from "./tag_query.ts";
import { sameManifestVersion, type TagQuery } from "./tags/mod.ts";

/** A package that a manifest in a commit's tree declares. A placeholder version is left out. */
export interface TreeDeclaration extends Declaration {
  readonly manifest: string;
  readonly directory: string;
  /** Whether the manifest is among tests, fixtures or examples. */
  readonly isFixture: boolean;
}

/** How the manifests in a commit's tree compare with a release. `directory` is the package's likeliest folder. */
export type ManifestCheck =
  & { readonly directory: string }
  & (
    /** A manifest declares the package: with the release's version, with another, or with none that can be read. */
    | { readonly result: "same-version" | "other-version" | "no-version"; readonly declared: TreeDeclaration }
    /** The manifest that may be the package's has no name that can be read, or the tree has no manifest at all. */
    | { readonly result: "no-name" | "no-manifest"; readonly declared?: undefined }
    /** The tree has only other packages, such as `otherName`. `declared` may be this package under another name. */
    | { readonly result: "other-package"; readonly otherName: string; readonly declared?: TreeDeclaration }
  );

const FIXTURE_FOLDER =
  /^_*(?:tests?|specs?|e2e|fixtures?|test[-_]?(?:data|fixtures?|projects?|cases|apps?)|examples?|samples?|demos?|templates?|playgrounds?|bench(?:es|marks?)?|mocks?|integration[-_]tests?|extern(?:al)?|deps)_*$/i;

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

  /** Compares the declarations of one tree with the release. `hint` is the folder where the package should be. */
  check(declarations: readonly TreeDeclaration[], hint?: string): ManifestCheck {
    const declared = this.bestDeclaration(declarations, hint);
    const real = declarations.filter(({ isFixture }) => !isFixture);
    // A real manifest whose name is computed is likelier to be the package than a fixture with the right name.
    const areAllUnnamed = real.length > 0 && real.every(({ name }) => name === undefined);
    if (!declared || declared.isFixture && areAllUnnamed) return this.#checkUndeclared(real, hint);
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
    return version !== undefined && this.#query.versions.some((each) => sameManifestVersion(each, version));
  }

  /** Whether a manifest is at the root, or its folder or file is named like the package. */
  isLikelyPath(manifest: string): boolean {
    if (!manifest.includes("/")) return true;
    const hasOwnName = !this.#ecosystem.tree.manifests.includes(nameOf(manifest));
    const parts = [nameOf(folderOf(manifest)), hasOwnName ? nameOf(manifest).split(".", 1)[0] : ""];
    return parts.some((part) => namesOverlap(part, this.#query.names.at(-1) ?? ""));
  }

  /** Whether a manifest is among fixtures or examples. That of a package named like one, in `packages/test`, is not. */
  isFixturePath(manifest: string): boolean {
    const parents = folderOf(manifest).split("/");
    const folder = parents.pop() ?? "";
    if (parents.some((parent) => FIXTURE_FOLDER.test(parent))) return true;
    return FIXTURE_FOLDER.test(folder) && !this.#query.names.some((name) => namesOverlap(folder, name));
  }

  /** The result for a tree in which no manifest has the package's name. */
  #checkUndeclared(declarations: readonly TreeDeclaration[], hint?: string): ManifestCheck {
    const named = declarations.filter(({ name }) => name !== undefined);
    const namedFolders = new Set(named.map(({ directory }) => directory));
    const unnamed = declarations.filter(({ directory }) => !namedFolders.has(directory));
    const probable = unnamed.find(({ directory }) => directory === hint) ??
      unnamed.find(({ manifest }) => manifest.includes("/") && this.isLikelyPath(manifest));
    const directory = probable?.directory ?? hint ?? "";
    if (probable || !named.length) return { result: "no-name", directory };
    const declared = declarations.find((each) =>
      each.directory === directory && this.#hasSimilarName(each) && !this.#hasOtherVersion(each)
    );
    return { result: "other-package", directory, declared, otherName: declared?.name ?? named[0].name ?? "" };
  }

  #hasSimilarName({ name }: Declaration): boolean {
    const short = (full: string): string => tagNames(this.#ecosystem, full).at(-1) ?? full;
    return name === undefined || namesOverlap(short(name), short(this.name));
  }

  #hasOtherVersion(declaration: Declaration): boolean {
    return Boolean(declaration.version) && this.#query.versions.length > 0 && !this.hasVersion(declaration);
  }
}

/** The result of a check as a clause, such as `package.json declares lark 2.1.0`. */
export function describeCheck(check: ManifestCheck): string {
  if (check.result === "other-package") return `its tree declares ${check.otherName}, not this package`;
  if (!check.declared) return "its tree has no manifest that names the package";
  const { manifest, name, version } = check.declared;
  return `${manifest} declares ${name} ${version ?? "without a fixed version"}`;
}

/** Whether one name contains the other, ignoring punctuation: `core` and `wire-core`. */
export function namesOverlap(a: string, b: string): boolean {
  const [shorter, longer] = [a, b].map((name) => name.toLowerCase().replace(/[^a-z0-9]/g, ""))
    .sort((x, y) => x.length - y.length);
  return shorter.length >= MIN_SUBSTRING_LENGTH ? longer.includes(shorter) : shorter !== "" && longer.endsWith(shorter);
}
