import { dirname, join } from "node:path";
import { folderOf, nameOf } from "../../../io/files/paths.ts";
import { type GitOptions, nulRows } from "../../../io/git/git.ts";
import type { ScratchRepo } from "../scratch_repo.ts";
import type { TreeFile } from "./release_tree.ts";

/** Whether it is a `.gitignore` or `.gitattributes` that bears on the package's folder. */
export function isRuleFile({ path, kind }: TreeFile, directory: string): boolean {
  return kind === "file" && /^\.git(?:ignore|attributes)$/.test(nameOf(path)) &&
    (isWithin(path, directory) || isWithin(directory, folderOf(path)));
}

export function isWithin(path: string, folder: string): boolean {
  return !folder || `${path}/`.startsWith(`${folder}/`);
}

/** Asks git what a commit's own ignore and attribute files say. The user's have no voice. */
export class TreeRules {
  readonly #bench: ScratchRepo;
  readonly #options: GitOptions;

  constructor(bench: ScratchRepo, files: ReadonlyMap<string, Uint8Array>) {
    const cwd = bench.makeFolder();
    for (const [path, content] of files) {
      Deno.mkdirSync(dirname(join(cwd, path)), { recursive: true });
      Deno.writeFileSync(join(cwd, path), content);
    }
    this.#bench = bench;
    this.#options = {
      cwd,
      env: { ...bench.options.env, GIT_WORK_TREE: cwd, GIT_ATTR_NOSYSTEM: "1" },
      config: ["core.excludesFile=/dev/null", "core.attributesFile=/dev/null", "core.ignoreCase=false"],
    };
  }

  /** The paths that are ignored. A rule that ignores the whole package, to list what is kept, tells nothing. */
  async ignored(paths: readonly string[], directory: string): Promise<Set<string>> {
    const rows = await this.#ask(["check-ignore", "--no-index", "--verbose"], paths, 4);
    const tells = ([file, , pattern]: string[]): boolean =>
      !pattern.startsWith("!") && !(/^[*/.]+$/.test(pattern) && isWithin(directory, folderOf(file)));
    return new Set(rows.filter(tells).map(([, , , path]) => path.slice("./".length)));
  }

  /** The paths whose placeholders `git archive` fills in. */
  async templates(paths: readonly string[]): Promise<Set<string>> {
    const rows = await this.#ask(["check-attr", "export-subst"], paths, 3);
    return new Set(rows.filter(([, , value]) => value === "set").map(([path]) => path.slice("./".length)));
  }

  async #ask([command, ...args]: string[], paths: readonly string[], width: number): Promise<string[][]> {
    if (!paths.length) return [];
    const { git } = this.#bench.session;
    // Without `./`, a name that starts with a colon would be read as pathspec magic.
    const input = paths.map((path) => `./${path}\0`).join("");
    const { code, stdout, stderr } = await git.attempt([command, "--stdin", "-z", ...args], {
      ...this.#options,
      input,
    });
    if (code > 1) throw git.failure(command, stderr, {});
    return nulRows(new TextDecoder().decode(stdout), width);
  }
}
