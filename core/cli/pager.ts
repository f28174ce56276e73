import { type GitCommand, streamOutput } from "../commands/compare/git_output.ts";
import type { Git } from "../io/git/git.ts";
import type { Invocation } from "./command.ts";
import { columns, hasColour } from "./output.ts";
import { safeOutput } from "./terminal_text.ts";

/** Shows a git command's output: byte for byte in a pipe, and on a terminal with git's colours and pager. */
export async function showGitOutput(
  { session: { git }, flags }: Invocation,
  command: GitCommand,
  gitFlags: readonly string[],
): Promise<void> {
  if (!Deno.stdout.isTerminal()) {
    return copy(streamOutput(git, command, [...gitFlags, "--no-color"]), Deno.stdout.writable);
  }
  const { args: [name], options } = command;
  const sized = { ...command, options: { ...options, env: { ...options.env, COLUMNS: `${columns() ?? 80}` } } };
  const isColoured = hasColour() && await setting(git, command, ["--get-colorbool", "color.diff", "true"]) === "true";
  const output = safeOutput(
    streamOutput(git, sized, [...gitFlags, "--no-color"]),
    isColoured ? streamOutput(git, sized, [...gitFlags, "--color"]) : undefined,
  );
  if (flags.has("no-pager")) return copy(output, Deno.stdout.writable);

  // Git starts the pager for an alias as it does for its own commands, with all of its settings and defaults.
  const choice = await setting(git, command, ["--get", `pager.${name}`]) || "true";
  const config = ["alias.study-deps-page=!cat", `pager.study-deps-page=${choice}`];
  const pager = git.spawn(["study-deps-page"], { ...options, config }, {
    stdin: "piped",
    stdout: "inherit",
    stderr: "inherit",
  });
  try {
    await copy(output, pager.stdin);
  } finally {
    await pager.stdin.close().catch(() => {});
    await pager.status;
  }
}

async function setting(git: Git, { options: { cwd, env } }: GitCommand, args: readonly string[]): Promise<string> {
  return new TextDecoder().decode((await git.attempt(["config", ...args], { cwd, env })).stdout).trim();
}

/** A reader that has left, as `head` or a closed pager does, ends the copying and is no error. */
async function copy(output: AsyncIterable<Uint8Array>, target: WritableStream<Uint8Array>): Promise<void> {
  const writer = target.getWriter();
  try {
    for await (const chunk of output) await writer.write(chunk);
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  } finally {
    writer.releaseLock();
  }
}
