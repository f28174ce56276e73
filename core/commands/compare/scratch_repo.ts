import { join } from "node:path";
import { bareConfig, type Git, type GitOptions, type ObjectFormat, tryRemove } from "../../io/mod.ts";
import { type PackageFiles, readPackageFile } from "../../pipeline/content/mod.ts";
import type { Run } from "../../pipeline/mod.ts";
import { streamOutput } from "./git_output.ts";

/** Git's defaults, for settings that would show a large text file as binary, or make a patch that `patch` rejects. */
const DIFF_DEFAULTS = "[core]\n\tbigFileThreshold = 512m\n[diff]\n\tsuppressBlankEmpty = false\n";

/**
 * A temporary bare repository that uses clones as alternates. In it git can compare trees from different repositories
 * and archives, never fetches, and sees no upstream `.gitattributes`, which could hide a file's changes or name a driver.
 */
export class ScratchRepo {
  readonly folder: string = Deno.makeTempDirSync({ prefix: "study-deps-" });
  readonly #gitDir = join(this.folder, "git");
  /** The options for running git in it. */
  readonly options: GitOptions = { cwd: this.#gitDir, env: { GIT_DIR: this.#gitDir } };
  readonly git: Git;

  /** `run` resolves and fetches the releases that are opened in it. */
  constructor(readonly run: Run) {
    this.git = run.session.git;
    Deno.mkdirSync(join(this.#gitDir, "objects", "info"), { recursive: true });
    Deno.mkdirSync(join(this.#gitDir, "refs"));
    Deno.writeTextFileSync(join(this.#gitDir, "HEAD"), "ref: refs/heads/none\n");
    this.setObjectFormat("sha1");
  }

  /** Call it before any object is read or stored. */
  setObjectFormat(format: ObjectFormat): void {
    Deno.writeTextFileSync(join(this.#gitDir, "config"), bareConfig(format) + DIFF_DEFAULTS);
  }

  /** Runs git in it, and returns the output. */
  runGit(args: readonly string[], input?: string): Promise<string> {
    return this.git.text(args, { ...this.options, input });
  }

  /** Makes a clone's objects readable here. */
  addAlternate(clone: string): void {
    const alternates = join(this.#gitDir, "objects", "info", "alternates");
    Deno.writeTextFileSync(alternates, `${join(clone, ".git", "objects")}\n`, { append: true });
  }

  /** Makes an empty folder that is deleted with the repository. */
  makeFolder(): string {
    return Deno.makeTempDirSync({ dir: this.folder });
  }

  /** Stores an archive's files byte for byte, and returns a revision that names their tree. */
  async importArchive(archive: PackageFiles): Promise<string> {
    const ref = `refs/archives/${crypto.randomUUID()}`;
    const options = { ...this.options, config: ["pack.compression=0", "core.ignoreCase=false"] };
    // If the input stops short it lacks its `done`, so git fails.
    const input = ReadableStream.from(importCommands(ref, archive));
    await Array.fromAsync(streamOutput(this.git, { args: ["fast-import"], options }, ["--quiet", "--done"], input))
      .finally(() => this.run.session.signal.throwIfAborted());
    return `${ref}^{tree}`;
  }

  [Symbol.dispose](): void {
    tryRemove(this.folder);
  }
}

function* importCommands(ref: string, { folder, entries }: PackageFiles): Iterable<Uint8Array> {
  const encoder = new TextEncoder();
  yield encoder.encode(`commit ${ref}\ncommitter archive <> 0 +0000\ndata 0\n`);
  for (const file of entries) {
    const content = readPackageFile(folder, file);
    const mode = file.isLink ? 120000 : (Deno.statSync(join(folder, file.path)).mode ?? 0) & 0o100 ? 100755 : 100644;
    const quoted = file.path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
    yield encoder.encode(`M ${mode} inline "${quoted}"\ndata ${content.length}\n`);
    if (content.length) yield content;
  }
  yield encoder.encode("\ndone\n");
}
