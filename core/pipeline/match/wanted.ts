import type { Declaration, Ecosystem } from "../../api/mod.ts";
import { folderOf, nameOf } from "../../io/files/paths.ts";
import { declaredAs, type LocatedRelease, tagNames } from "../../model/release.ts";
import { isFixturePath, namesOverlap } from "./folders.ts";
import { tagQuery } from "./tag_index.ts";
import { sameRelease, type TagQuery } from "./tags/mod.ts";

/** The package that is looked for, as a tree would declare it. */
export class Wanted {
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
