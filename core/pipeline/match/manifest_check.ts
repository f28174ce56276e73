import type { Declaration, Ecosystem } from "../../api/mod.ts";
import { folderOf, nameOf } from "../../io/files/paths.ts";
import { declaredAs, type LocatedRelease, tagNames } from "../../model/release.ts";
import { tagQuery } from "./tag_query.ts";
import { sameRelease, type TagQuery } from "./tags/mod.ts";

/** A declaration, and where in a tree it stands. Placeholder versions are gone. */
export interface TreeDeclaration extends Declaration {
  readonly manifest: string;
  readonly directory: string;
  readonly isFixture: boolean;
}

/** What a tree says of a package. */
export type ManifestCheck =
  /** It declares the package: at the version sought, at another, or without saying which. */
  | {
    readonly says: "confirms" | "contradicts" | "silent";
    readonly directory: string;
    readonly declared: TreeDeclaration;
  }
  /** `nothing`: no manifest that could be the package's has a name. `bare`: it has no manifest at all. */
  | { readonly says: "nothing" | "bare"; readonly directory: string; readonly declared?: undefined }
  /** It declares only others. `declared` is one that may be this package under another name. */
  | {
    readonly says: "others";
    readonly directory: string;
    readonly declared?: TreeDeclaration;
    readonly example: string;
  };

/** The package's own declaration, among any number of that name. */
export function bestDeclared(
  seen: readonly TreeDeclaration[],
  wanted: ManifestMatcher,
  hint?: string,
): TreeDeclaration | undefined {
  const rank = (declared: TreeDeclaration): number =>
    (declared.isFixture ? 8 : 0) + (declared.private ? 4 : 0) +
    (wanted.hasVersionOf(declared) ? 0 : declared.version ? 1 : 2);
  return seen.filter((declared) => wanted.isNamedBy(declared))
    .map((declared) => declared.directory === hint ? { ...declared, isFixture: false } : declared)
    .sort((a, b) => rank(a) - rank(b))[0];
}

/** What a tree's declarations come to. */
export function weigh(seen: readonly TreeDeclaration[], wanted: ManifestMatcher, hint?: string): ManifestCheck {
  const declared = bestDeclared(seen, wanted, hint);
  if (!declared) return weighWithout(seen, wanted, hint);
  if (declared.isFixture) {
    // A fixture does not speak over a real manifest whose name is computed.
    const real = seen.filter(({ isFixture }) => !isFixture);
    if (real.length && real.every(({ name }) => name === undefined)) return weighWithout(seen, wanted, hint);
  }
  const says = wanted.hasVersionOf(declared)
    ? "confirms"
    : wanted.isContradictedBy(declared)
    ? "contradicts"
    : "silent";
  return { says, directory: declared.directory, declared };
}

function weighWithout(seen: readonly TreeDeclaration[], wanted: ManifestMatcher, hint?: string): ManifestCheck {
  const real = seen.filter((declared) => !declared.isFixture);
  const named = real.filter((declared) => declared.name !== undefined);
  const taken = new Set(named.map(({ directory }) => directory));
  const nameless = real.filter(({ directory }) => !taken.has(directory));
  const probable = nameless.find(({ directory }) => directory === hint) ??
    nameless.find(({ manifest }) => manifest.includes("/") && wanted.isLikelyAt(manifest));
  if (probable || !named.length) return { says: "nothing", directory: probable?.directory ?? hint ?? "" };
  const declared = real.find((each) =>
    each.directory === (hint ?? "") && wanted.resembles(each) && !wanted.isContradictedBy(each)
  );
  return { says: "others", directory: hint ?? "", declared, example: named[0].name ?? "" };
}

/** What the tree says, as a clause. */
export function describeWord(word: ManifestCheck): string {
  if (word.says === "others") return `its tree declares ${word.declared?.name ?? word.example}, not this package`;
  if (!word.declared) return "its tree has no manifest that names the package";
  const { manifest, name, version } = word.declared;
  return `${manifest} declares ${name} ${version ?? "without a fixed version"}`;
}

/** A version that stands in until the release tool fills in the real one. */
export function isPlaceholder(version: string | undefined): boolean {
  return version !== undefined && /^(?!v?\d)|^v?0(?:\.0)*(?![.\d]?\d)|^v?9{3,}\./.test(version);
}

/** The package that is looked for, as a tree would declare it. */
export class ManifestMatcher {
  readonly name: string;
  readonly #ecosystem: Ecosystem;
  readonly #query: TagQuery;

  constructor(sought: LocatedRelease) {
    this.name = declaredAs(sought).name;
    this.#ecosystem = sought.ecosystem;
    this.#query = tagQuery(sought);
  }

  isNamedBy({ name }: Declaration): boolean {
    const key = (text: string): string => (this.#ecosystem.normalizeName?.(text) ?? text).toLowerCase();
    return name !== undefined && key(name) === key(this.name);
  }

  /** Whether it could be this package under another name. */
  resembles({ name }: Declaration): boolean {
    const short = (full: string): string => tagNames(this.#ecosystem, full).at(-1) ?? full;
    return name === undefined || namesOverlap(short(name), short(this.name));
  }

  hasVersionOf({ version }: Declaration): boolean {
    return version !== undefined && this.#query.versions.some((sought) => sameRelease(sought, version));
  }

  isContradictedBy(declaration: Declaration): boolean {
    return Boolean(declaration.version) && this.#query.versions.length > 0 && !this.hasVersionOf(declaration);
  }

  /** Whether a manifest's path has something of the package's name. */
  isLikelyAt(manifest: string): boolean {
    const hasOwnName = !this.#ecosystem.tree.manifests.includes(nameOf(manifest));
    const parts = [nameOf(folderOf(manifest)), hasOwnName ? nameOf(manifest).split(".", 1)[0] : ""];
    return parts.some((part) => namesOverlap(part, this.#query.names.at(-1) ?? ""));
  }

  /** Whether a manifest is among fixtures or examples. */
  isAsideAt(manifest: string): boolean {
    return isFixturePath(folderOf(manifest), this.#query.names);
  }
}

const VENDORED = /^(?:node_modules|bower_components|_?vendor(?:ed)?|third[-_]?party|site-packages|\..*)$/i;
const ASIDE =
  /^_*(?:tests?|specs?|e2e|fixtures?|test[-_]?(?:data|fixtures?|projects?|cases|apps?)|examples?|samples?|demos?|templates?|playgrounds?|bench(?:es|marks?)?|mocks?|integration[-_]tests?|extern(?:al)?|deps)_*$/i;

/** Whether a folder of this name holds other projects' code, which never speaks for the repository. */
export function isVendored(folderName: string): boolean {
  return VENDORED.test(folderName);
}

/** Whether a folder is among fixtures or examples. One that is named after the package, like `packages/test`, is not. */
export function isFixturePath(folder: string, names: readonly string[]): boolean {
  const parts = folder.split("/");
  const last = parts.pop() ?? "";
  return parts.some((part) => ASIDE.test(part)) || ASIDE.test(last) && !names.some((name) => namesOverlap(last, name));
}

/** Whether one name holds the other, punctuation aside: `core` and `wire-core`, `psycopg2` and `psycopg2-binary`. */
export function namesOverlap(a: string, b: string): boolean {
  const [shorter, longer] = [a, b].map((name) => name.toLowerCase().replace(/[^a-z0-9]/g, ""))
    .sort((x, y) => x.length - y.length);
  return shorter.length > 2 ? longer.includes(shorter) : shorter !== "" && longer.endsWith(shorter);
}
