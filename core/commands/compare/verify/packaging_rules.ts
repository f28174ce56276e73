import { dirname, join } from "node:path";
import type { Packaging } from "../../../api/mod.ts";
import { folderOf, type GitOptions, isInTreeFolder, joinPath, nameOf, nulRows } from "../../../io/mod.ts";
import type { ScratchRepo } from "../scratch_repo.ts";
import type { ReleaseTree, TreeFile } from "./release_tree.ts";

const SCRIPT_EXTENSIONS = ["ts", "tsx", "mts", "cts", "jsx", "coffee", "vue", "svelte", "res", "js", "mjs", "cjs"];
/** For each extension of build output, the extensions of the files that it may be compiled from. */
const COMPILED_FROM: ReadonlyMap<string, readonly string[]> = new Map([
  ...["js", "mjs", "cjs"].map((output) => [output, SCRIPT_EXTENSIONS] as const),
  ["css", ["scss", "sass", "less", "styl"]],
  ["c", ["pyx", "y", "l", "rl"]],
  ["cpp", ["pyx"]],
  ["erl", ["yrl", "xrl", "gleam"]],
]);
const SOURCE_FOLDERS = ["src", "source", "sources"];
const OUTPUT_FOLDER = /^(?:lib|dist|distribution|build|out|output|compiled)(?:[-_.].*)?$/;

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

/** Has git apply a commit's `.gitignore` and `.gitattributes` files, without the user's global ones. */
export class GitFileRules {
  readonly #options: GitOptions;

  constructor(readonly scratch: ScratchRepo, files: readonly TreeFile[], blobs: ReadonlyMap<string, Uint8Array>) {
    const cwd = scratch.makeFolder();
    for (const { path, id } of files) {
      Deno.mkdirSync(dirname(join(cwd, path)), { recursive: true });
      Deno.writeFileSync(join(cwd, path), blobs.get(id) ?? new Uint8Array());
    }
    this.#options = {
      cwd,
      env: { ...scratch.options.env, GIT_WORK_TREE: cwd, GIT_ATTR_NOSYSTEM: "1" },
      config: ["core.excludesFile=/dev/null", "core.attributesFile=/dev/null", "core.ignoreCase=false"],
    };
  }

  /** Finds the ignored paths. A pattern that ignores the whole package, such as `*` in an allowlist, does not count. */
  async findIgnored(paths: readonly string[], directory: string): Promise<Set<string>> {
    const rows = await this.#run(["check-ignore", "--no-index", "--verbose"], paths, 4);
    const counts = ([file, , pattern]: string[]): boolean =>
      !pattern.startsWith("!") && !(/^[*/.]+$/.test(pattern) && isInTreeFolder(directory, folderOf(file)));
    return new Set(rows.filter(counts).map(([, , , path]) => path.slice("./".length)));
  }

  /** Finds the paths with the attribute `export-subst`, whose placeholders `git archive` fills in. */
  async findTemplates(paths: readonly string[]): Promise<Set<string>> {
    const rows = await this.#run(["check-attr", "export-subst"], paths, 3);
    return new Set(rows.filter(([, , value]) => value === "set").map(([path]) => path.slice("./".length)));
  }

  async #run([command, ...args]: string[], paths: readonly string[], fieldsPerRow: number): Promise<string[][]> {
    if (!paths.length) return [];
    const { git } = this.scratch;
    // Without `./`, a name that starts with a colon would be read as pathspec magic.
    const options = { ...this.#options, input: paths.map((path) => `./${path}\0`).join("") };
    const { code, stdout, stderr } = await git.attempt([command, "--stdin", "-z", ...args], options);
    if (code > 1) throw git.failure(command, stderr, {});
    return nulRows(new TextDecoder().decode(stdout), fieldsPerRow);
  }
}

/** Whether the file is a `.gitignore` or `.gitattributes` that applies to the package's folder. */
export function isGitRuleFile({ path, kind }: TreeFile, directory: string): boolean {
  return kind === "file" && /^\.git(?:ignore|attributes)$/.test(nameOf(path)) &&
    (isInTreeFolder(path, directory) || isInTreeFolder(directory, folderOf(path)));
}

function extension(path: string): string {
  return /\.([^./]+)$/.exec(nameOf(path))?.[1] ?? "";
}
