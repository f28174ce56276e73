import type { Git, GitOptions } from "../../io/mod.ts";
import { ignore } from "../../util/mod.ts";

/** A git command that only reads, and is ready to run. */
export interface GitCommand {
  readonly args: readonly [string, ...string[]];
  readonly options: GitOptions;
}

/**
 * Runs the command with `flags` added, and yields its output. If the reader stops early, the command is ended. `input`
 * is for what is too large to give as text.
 */
export async function* streamOutput(
  git: Git,
  { args: [name, ...rest], options }: GitCommand,
  flags: readonly string[] = [],
  input: ReadableStream<Uint8Array> = new Blob([options.input ?? ""]).stream(),
): AsyncGenerator<Uint8Array> {
  const prepared = await git.prepare(options);
  const child = git.spawn([name, ...flags, ...rest], prepared, { stdin: "piped", stdout: "piped", stderr: "piped" });
  const stderr = new Response(child.stderr).text();
  const written = input.pipeTo(child.stdin).catch(ignore(`writing to git ${name}`));
  try {
    yield* child.stdout;
  } finally {
    await Promise.all([child.status, stderr, written]);
  }
  if (!(await child.status).success) throw git.failure(name, await stderr, options);
}
