import type { Packaging } from "../../api/mod.ts";
import { folderOf, isInTreeFolder, joinPath, nameOf } from "../../io/mod.ts";
import type { ReleaseTree } from "./release_tree.ts";

const SCRIPT_EXTENSIONS = ["ts", "tsx", "mts", "cts", "jsx", "coffee", "vue", "svelte", "res", "js", "mjs", "cjs"];
/** For each extension of build output, the extensions of the files that it may be compiled from. */
const COMPILED_FROM: ReadonlyMap<string, readonly string[]> = new Map([
  ...["js", "mjs", "cjs"].map((output) => [output, SCRIPT_EXTENSIONS] as const),
  ["css", ["scss", "sass", "less", "styl"]],
  ["c", ["pyx", "y", "l", "rl"]],
  ["cpp", ["pyx"]],
  ["rb", ["y", "ry", "rl", "rex", "kpeg", "treetop"]],
  ["erl", ["yrl", "xrl", "gleam"]],
]);
export const SOURCE_FOLDERS = ["src", "source", "sources"];
const OUTPUT_FOLDER = /^(?:lib|dist|distribution|build|out|output|compiled)(?:[-_.].*)?$/;

/** Whether a folder at the top of a package is named like its source or its build output. */
export function isSourceFolder(folder: string): boolean {
  const [top] = folder.split("/", 1);
  return SOURCE_FOLDERS.includes(top) || OUTPUT_FOLDER.test(top);
}

/** Decides whether a file that the commit lacks is build output, from the plugin's rules and the commit's layout. */
export class BuildOutput {
  readonly #sourceExtensions: Set<string>;
  readonly #committedOutput = new Map<string, boolean>();

  constructor(readonly tree: ReleaseTree, readonly directory: string, readonly packaging: Packaging | undefined) {
    const folders = SOURCE_FOLDERS.map((folder) => joinPath(directory, folder));
    const sources = tree.files.filter(({ path }) => folders.some((folder) => isInTreeFolder(path, folder)));
    this.#sourceExtensions = new Set(sources.map(({ path }) => extension(path)));
  }

  /** Why the file at this path of the archive counts as build output, if it does. */
  reasonFor(path: string): string | undefined {
    if (this.packaging?.classify(path) === "built" && !this.#isAmongSource(path)) return "by its name or folder";
    const [top] = path.split("/", 1);
    const isInNewFolder = top !== path && !this.tree.hasFolder(joinPath(this.directory, top));
    const inputs = COMPILED_FROM.get(extension(path)) ?? [];
    if (isInNewFolder && OUTPUT_FOLDER.test(top) && inputs.some((input) => this.#sourceExtensions.has(input))) {
      return "the commit lacks its folder, and has a source folder to build it from";
    }
    return this.#hasSource(path, inputs, isInNewFolder) ? "the commit has a source file of its name" : undefined;
  }

  /** A folder that is named like build output is source if the commit has files with this extension in it. */
  #isAmongSource(path: string): boolean {
    if (this.packaging?.classify(nameOf(path)) === "built") return false;
    const folder = folderOf(path);
    const isSimilar = (name: string): boolean =>
      extension(name) === extension(path) && this.packaging?.classify(joinPath(folder, name)) === "built";
    const hasSimilar = () =>
      this.tree.filesIn(joinPath(this.directory, folder)).some((file) => isSimilar(nameOf(file.path)));
    return this.#committedOutput.getOrInsertComputed(`${folder}/${extension(path)}`, hasSimilar);
  }

  /** Whether the commit has a file of the same name to compile it from: `src/a.ts` for `a.js` or `lib/a.js`. */
  #hasSource(path: string, inputs: readonly string[], isInNewFolder: boolean): boolean {
    const stem = path.slice(0, -extension(path).length);
    const stems = isInNewFolder ? [stem, stem.slice(stem.indexOf("/") + 1)] : [stem];
    const places = [stem, ...SOURCE_FOLDERS.flatMap((folder) => stems.map((each) => `${folder}/${each}`))];
    return places.some((place) => inputs.some((input) => this.tree.at(joinPath(this.directory, place + input)).length));
  }
}

export function extension(path: string): string {
  return /\.([^./]+)$/.exec(nameOf(path))?.[1] ?? "";
}
