import { type GitCommand, streamOutput } from "../../commands/compare/git_output.ts";
import type { Git } from "../../io/git/git.ts";
import { escapeControls } from "../../util/text.ts";
import type { Invocation } from "../command.ts";
import { columns, hasColour } from "./output.ts";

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

// deno-lint-ignore no-control-regex
const LEADING_COLOUR = /^(?:\x1b\[[\d;]{0,40}m){1,4}/;

/**
 * A line of git's output that is safe for a terminal. Git's colours cannot be told from a stranger's escapes, so the
 * coloured form is used only where the plain one shows that there are none.
 */
function safeLine(plain: string, coloured: string | undefined): string {
  const safe = escapeControls(plain.replace(/\r$/, "^M"), "\t");
  if (coloured === undefined) return safe;
  if (safe === plain) return coloured;
  const colour = !plain.startsWith("\x1b") && LEADING_COLOUR.exec(coloured)?.[0];
  return colour ? `${colour}${safe}\x1b[m` : safe;
}

/** Makes two outputs of one git command, without colour and with, into one that is safe for a terminal. */
export async function* safeOutput(
  plain: AsyncIterable<Uint8Array>,
  coloured?: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  const twins = coloured && linesOf(coloured);
  let waiting: string[] = [];
  try {
    for await (const lines of linesOf(plain)) {
      while (twins && waiting.length < lines.length) {
        const { done, value } = await twins.next();
        if (done) break;
        waiting = waiting.concat(value);
      }
      const shown = lines.map((line, index) => `${safeLine(line, inStep(line, waiting[index]))}\n`);
      waiting = waiting.slice(lines.length);
      yield encoder.encode(shown.join(""));
    }
  } finally {
    await twins?.return(undefined);
  }
}

/** The coloured line, unless the two outputs have drifted apart. Git colours a line with escapes as it does any. */
function inStep(plain: string, coloured: string | undefined): string | undefined {
  // deno-lint-ignore no-control-regex
  const bare = (line: string): string => line.replace(/\x1b\[[\d;]{0,40}m/g, "");
  return coloured !== undefined && bare(coloured) === bare(plain) ? coloured : undefined;
}

/** Whole lines, in batches. Bytes that are not UTF-8 become U+FFFD, as some are controls to a terminal. */
async function* linesOf(output: AsyncIterable<Uint8Array>): AsyncGenerator<string[], undefined> {
  const decoder = new TextDecoder();
  let unended = "";
  for await (const chunk of output) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = unended + lines[0];
    unended = lines.pop() ?? "";
    if (lines.length) yield lines;
  }
  unended += decoder.decode();
  if (unended) yield [unended];
}
