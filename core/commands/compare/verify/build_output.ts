import type { Packaging } from "../../../api/mod.ts";
import { folderOf, joinPath, nameOf } from "../../../io/files/paths.ts";
import { cached } from "../../../util/concurrency.ts";
import type { ReleaseTree } from "./release_tree.ts";
import { isWithin } from "./tree_rules.ts";

const SCRIPTS = ["ts", "tsx", "mts", "cts", "jsx", "coffee", "vue", "svelte", "res", "js", "mjs", "cjs"];
/** For each kind of output, the kinds of file that it is compiled from. */
const MADE_FROM: ReadonlyMap<string, readonly string[]> = new Map([
  ...["js", "mjs", "cjs"].map((kind) => [kind, SCRIPTS] as const),
  ["css", ["scss", "sass", "less", "styl"]],
  ["c", ["pyx", "y", "l", "rl"]],
  ["cpp", ["pyx"]],
  ["erl", ["yrl", "xrl", "gleam"]],
]);
const SOURCE_FOLDERS = ["src", "source", "sources"];
const OUTPUT_FOLDER = /^(?:lib|dist|distribution|build|out|output|compiled)(?:[-_.].*)?$/;

/** Tells whether a file that the commit lacks is build output, by the ecosystem's word and the tree's layout. */
export class BuildOutput {
  readonly #sourceKinds: Set<string>;
  readonly #misjudged = new Map<string, boolean>();

  constructor(readonly tree: ReleaseTree, readonly directory: string, readonly packaging: Packaging | undefined) {
    const folders = SOURCE_FOLDERS.map((folder) => joinPath(directory, folder));
    const sources = tree.files.filter(({ path }) => folders.some((folder) => isWithin(path, folder)));
    this.#sourceKinds = new Set(sources.map(({ path }) => kindOf(path)));
  }

  /** Why the file at this path of the archive is taken for build output, if it is. */
  reasonFor(path: string): string | undefined {
    if (this.packaging?.classify(path) === "built" && !this.#isAmongSource(path)) return "by its name or folder";
    const [top] = path.split("/", 1);
    const isInNewFolder = top !== path && !this.tree.hasFolder(joinPath(this.directory, top));
    const kinds = MADE_FROM.get(kindOf(path)) ?? [];
    if (isInNewFolder && OUTPUT_FOLDER.test(top) && kinds.some((kind) => this.#sourceKinds.has(kind))) {
      return "the commit has a source folder, and not this one";
    }
    return this.#hasSource(path, kinds, isInNewFolder) ? "the commit has a source file of its name" : undefined;
  }

  /** A folder that is named like output holds source if the commit keeps such files in it. */
  #isAmongSource(path: string): boolean {
    if (this.packaging?.classify(nameOf(path)) === "built") return false;
    const [folder, kind] = [folderOf(path), kindOf(path)];
    const isAlike = (name: string): boolean =>
      kindOf(name) === kind && this.packaging?.classify(joinPath(folder, name)) === "built";
    return cached(
      this.#misjudged,
      `${folder}/${kind}`,
      () => this.tree.filesIn(joinPath(this.directory, folder)).some((file) => isAlike(nameOf(file.path))),
    );
  }

  #hasSource(path: string, kinds: readonly string[], isInNewFolder: boolean): boolean {
    const stem = path.slice(0, -kindOf(path).length);
    const stems = isInNewFolder ? [stem, stem.slice(stem.indexOf("/") + 1)] : [stem];
    const places = [stem, ...SOURCE_FOLDERS.flatMap((folder) => stems.map((each) => `${folder}/${each}`))];
    return places.some((place) => kinds.some((kind) => this.tree.at(joinPath(this.directory, place + kind)).length));
  }
}

function kindOf(path: string): string {
  return /\.([^./]+)$/.exec(nameOf(path))?.[1] ?? "";
}
