import { join } from "node:path";
import type { Session } from "../../context/session.ts";
import { tryRemove } from "../../io/files/fs.ts";
import type { GitOptions } from "../../io/git/git.ts";

/**
 * A temporary repository that borrows clones' objects. In it git can compare trees of different origins, fetches
 * nothing, and sees no upstream `.gitattributes`, which could hide a file's changes or name a driver.
 */
export class Workbench {
  readonly folder: string = Deno.makeTempDirSync({ prefix: "study-deps-" });
  readonly #gitDir = join(this.folder, "git");
  #made = 0;

  constructor(readonly session: Session) {
    Deno.mkdirSync(join(this.#gitDir, "objects", "info"), { recursive: true });
    Deno.mkdirSync(join(this.#gitDir, "refs"));
    Deno.writeTextFileSync(join(this.#gitDir, "HEAD"), "ref: refs/heads/none\n");
    Deno.writeTextFileSync(join(this.#gitDir, "config"), "[core]\n\tbare = true\n");
  }

  /** How to run git here. */
  get options(): GitOptions {
    return { cwd: this.#gitDir, env: { GIT_DIR: this.#gitDir } };
  }

  borrow(clone: string): void {
    const alternates = join(this.#gitDir, "objects", "info", "alternates");
    Deno.writeTextFileSync(alternates, `${join(clone, ".git", "objects")}\n`, { append: true });
  }

  /** A new, empty folder that goes when the workbench does. */
  makeFolder(): string {
    const folder = join(this.folder, String(++this.#made));
    Deno.mkdirSync(folder);
    return folder;
  }

  [Symbol.dispose](): void {
    tryRemove(this.folder);
  }
}
