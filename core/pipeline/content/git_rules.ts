import { dirname, join } from "node:path";
import { folderOf, foldersOf, isInTreeFolder, joinPath, nulRows, tryRemove } from "../../io/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import type { ReleaseTree } from "./release_tree.ts";

/** Has git apply a commit's `.gitignore` and `.gitattributes` files, without the user's global ones. */
export class GitFileRules {
  constructor(private readonly clone: Clone, private readonly tree: ReleaseTree) {}

  /** Finds the ignored paths. A pattern that ignores the whole package, such as `*` in an allowlist, does not count. */
  async findIgnored(paths: readonly string[], directory: string): Promise<Set<string>> {
    const rows = await this.#run(".gitignore", ["check-ignore", "--no-index", "--verbose"], paths, 4);
    const counts = ([file, , pattern]: string[]): boolean =>
      !pattern.startsWith("!") && !(/^[*/.]+$/.test(pattern) && isInTreeFolder(directory, folderOf(file)));
    return new Set(rows.filter(counts).map(([, , , path]) => path.slice("./".length)));
  }

  /** The values that these attributes have, for each path that has any: `set`, `unset`, or a word. */
  async readAttributes(paths: readonly string[], names: string[]): Promise<Map<string, Record<string, string>>> {
    const found = new Map<string, Record<string, string>>();
    for (const [path, name, value] of await this.#run(".gitattributes", ["check-attr", ...names], paths, 3)) {
      if (value !== "unspecified") found.getOrInsert(path.slice("./".length), {})[name] = value;
    }
    return found;
  }

  /** Runs git in a temporary folder that has the files named `rulesName` which apply to `paths`, and nothing else. */
  async #run(rulesName: string, args: string[], paths: readonly string[], fieldsPerRow: number): Promise<string[][]> {
    if (!paths.length) return [];
    const files = [...foldersOf(paths)].flatMap((folder) => this.tree.file(joinPath(folder, rulesName)) ?? []);
    if (!files.length) return [];
    const { objects, session: { git } } = this.clone;
    const blobs = await objects.readBlobs(files.map(({ id }) => id));
    const cwd = Deno.makeTempDirSync({ prefix: "study-deps-" });
    try {
      for (const { path, id } of files) {
        Deno.mkdirSync(dirname(join(cwd, path)), { recursive: true });
        Deno.writeFileSync(join(cwd, path), blobs.get(id) ?? new Uint8Array());
      }
      const { code, stdout, stderr } = await git.attempt([args[0], "--stdin", "-z", ...args.slice(1)], {
        cwd,
        env: { ...objects.environment, GIT_WORK_TREE: cwd, GIT_ATTR_NOSYSTEM: "1" },
        config: ["core.excludesFile=/dev/null", "core.attributesFile=/dev/null", "core.ignoreCase=false"],
        // Without `./`, a name that starts with a colon would be read as pathspec magic.
        input: paths.map((path) => `./${path}\0`).join(""),
      });
      if (code > 1) throw git.failure(args[0], stderr, {});
      return nulRows(new TextDecoder().decode(stdout), fieldsPerRow);
    } finally {
      tryRemove(cwd);
    }
  }
}
