import type { Git, GitOptions } from "../../io/git/git.ts";

/** A git command that is ready to run, and that reads only. */
export interface GitCommand {
  readonly args: readonly [string, ...string[]];
  readonly options: GitOptions;
}

/** The command's output as it comes, with `flags` after its name. A reader that stops early ends the command. */
export async function* outputOf(
  git: Git,
  { args: [name, ...rest], options }: GitCommand,
  flags: readonly string[] = [],
): AsyncGenerator<Uint8Array> {
  const child = git.spawn([name, ...flags, ...rest], options, { stdin: "piped", stdout: "piped", stderr: "piped" });
  const stderr = new Response(child.stderr).text();
  const fed = new Blob([options.input ?? ""]).stream().pipeTo(child.stdin).catch(() => {});
  try {
    yield* child.stdout;
  } finally {
    await Promise.all([child.status, stderr, fed]);
  }
  if (!(await child.status).success) throw git.failure(name, await stderr, options);
}
