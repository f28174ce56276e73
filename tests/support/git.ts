import { writeFiles } from "./folder.ts";

/** Enough for git to run, and none of the settings of whoever runs the tests. */
export const BARE_ENV = {
  PATH: Deno.env.get("PATH"),
  ...Deno.build.os === "windows" && { SystemRoot: Deno.env.get("SystemRoot") },
  GIT_CONFIG_NOSYSTEM: "1",
};

const AUTHOR = ["-c", "user.name=test", "-c", "user.email=test@example.test"];

/** Runs the real git and gives its trimmed output. A failure throws. */
export function git(folder, ...args) {
  const command = new Deno.Command("git", { args: [...AUTHOR, "-C", folder, ...args], env: BARE_ENV, clearEnv: true });
  const { success, stdout, stderr } = command.outputSync();
  if (!success) throw new Error(`git ${args.join(" ")}: ${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout).trim();
}

/** A repository that is built commit by commit. Its default branch is `trunk`. */
export class Upstream {
  constructor(readonly folder, readonly url) {
    Deno.mkdirSync(folder, { recursive: true });
    git(folder, "init", "-q", "--template=", "-b", "trunk");
  }

  /** Commits these files, gives the commit annotated tags, and returns its id. */
  commit(files, ...tags) {
    writeFiles(this.folder, files);
    this.git("add", "-A");
    this.git("commit", "-q", "--allow-empty", "-m", `change ${Object.keys(files).join(", ")}`);
    for (const tag of tags) this.git("tag", "-a", "-m", tag, "--", tag);
    return this.git("rev-parse", "HEAD");
  }

  git(...args) {
    return git(this.folder, ...args);
  }
}
