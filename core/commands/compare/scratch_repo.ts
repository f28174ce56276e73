import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { tryRemove } from "../../io/files/fs.ts";
import type { GitOptions } from "../../io/git/git.ts";
import { ignore } from "../../util/debug.ts";

export interface ArchiveFile {
  readonly path: string;
  readonly isLink: boolean;
}

/** An unpacked published archive, with nothing added or edited. */
export interface ArchiveFolder {
  readonly folder: string;
  /** Its files, sorted by path. */
  readonly entries: readonly ArchiveFile[];
  /** The entries that were unsafe to unpack. */
  readonly skipped: readonly string[];
}

/**
 * A temporary bare repository that uses clones as alternates. In it git can compare trees from different repositories
 * and archives, never fetches, and sees no upstream `.gitattributes`, which could hide a file's changes or name a driver.
 */
export class ScratchRepo {
  readonly folder: string = Deno.makeTempDirSync({ prefix: "study-deps-" });
  readonly #gitDir = join(this.folder, "git");

  constructor(readonly session: Session) {
    Deno.mkdirSync(join(this.#gitDir, "objects", "info"), { recursive: true });
    Deno.mkdirSync(join(this.#gitDir, "refs"));
    Deno.writeTextFileSync(join(this.#gitDir, "HEAD"), "ref: refs/heads/none\n");
    Deno.writeTextFileSync(join(this.#gitDir, "config"), "[core]\n\tbare = true\n");
  }

  /** The options for running git in it. */
  get options(): GitOptions {
    return { cwd: this.#gitDir, env: { GIT_DIR: this.#gitDir } };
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

  /** Those of the objects that neither it nor its alternates have. */
  async findMissing(ids: readonly string[]): Promise<string[]> {
    if (!ids.length) return [];
    const input = `${[...new Set(ids)].join("\n")}\n`;
    const report = await this.session.git.text(["cat-file", "--batch-check", "--buffer"], { ...this.options, input });
    return report.match(/^\w+(?= missing$)/gm) ?? [];
  }

  /** Stores an archive's files byte for byte, and returns a revision that names their tree. */
  async importArchive(archive: ArchiveFolder): Promise<string> {
    const { git, signal } = this.session;
    const ref = `refs/archives/${crypto.randomUUID()}`;
    const child = git.spawn(
      ["fast-import", "--quiet", "--done"],
      { ...this.options, config: ["pack.compression=0", "core.ignoreCase=false"] },
      { stdin: "piped", stdout: "null", stderr: "piped" },
    );
    const [{ success }, stderr] = await Promise.all([
      child.status,
      new Response(child.stderr).text(),
      // If the stream stops short it lacks its `done`, so git fails.
      ReadableStream.from(importCommands(ref, archive)).pipeTo(child.stdin).catch(ignore("writing to git fast-import")),
    ]);
    signal.throwIfAborted();
    if (!success) throw git.failure("fast-import", stderr, {});
    return `${ref}^{tree}`;
  }

  [Symbol.dispose](): void {
    tryRemove(this.folder);
  }
}

/** Reads a file's content as git would store it. For a symbolic link, that is its target. */
export function readArchiveFile(folder: string, { path, isLink }: ArchiveFile): Uint8Array {
  const file = join(folder, path);
  return isLink ? new TextEncoder().encode(Deno.readLinkSync(file)) : Deno.readFileSync(file);
}

function* importCommands(ref: string, { folder, entries }: ArchiveFolder): Iterable<Uint8Array> {
  const encoder = new TextEncoder();
  yield encoder.encode(`commit ${ref}\ncommitter archive <> 0 +0000\ndata 0\n`);
  for (const file of entries) {
    const content = readArchiveFile(folder, file);
    const mode = file.isLink ? 120000 : (Deno.statSync(join(folder, file.path)).mode ?? 0) & 0o100 ? 100755 : 100644;
    const quoted = file.path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
    yield encoder.encode(`M ${mode} inline "${quoted}"\ndata ${content.length}\n`);
    if (content.length) yield content;
  }
  yield encoder.encode("\ndone\n");
}
