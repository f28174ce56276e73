import { type GitCommand, streamOutput } from "../../commands/compare/mod.ts";
import type { Git } from "../../io/mod.ts";
import { escapeControls, ignore } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { columns, hasColour } from "./output.ts";

/** Shows a git command's output: byte for byte in a pipe, and on a terminal with git's colours and pager. */
export async function showGitOutput(
  { session: { git }, flags }: Invocation,
  command: GitCommand,
  gitFlags: readonly string[],
): Promise<void> {
  if (!Deno.stdout.isTerminal()) {
    return pipeOutput(streamOutput(git, command, [...gitFlags, "--no-color"]), Deno.stdout.writable);
  }
  const { args: [name], options } = command;
  const sized = { ...command, options: { ...options, env: { ...options.env, COLUMNS: `${columns() ?? 80}` } } };
  const isColoured = hasColour() &&
    await readGitConfig(git, command, ["--get-colorbool", "color.diff", "true"]) === "true";
  const output = safeOutput(
    streamOutput(git, sized, [...gitFlags, "--no-color"]),
    isColoured ? streamOutput(git, sized, [...gitFlags, "--color"]) : undefined,
  );
  if (flags.has("no-pager")) return pipeOutput(output, Deno.stdout.writable);

  // Git runs an alias through the user's pager as it does its own commands, with all of its settings and defaults.
  const choice = await readGitConfig(git, command, ["--get", `pager.${name}`]) || "true";
  const config = ["alias.study-deps-page=!cat", `pager.study-deps-page=${choice}`];
  const pager = git.spawn(["study-deps-page"], { ...options, config }, {
    stdin: "piped",
    stdout: "inherit",
    stderr: "inherit",
  });
  try {
    await pipeOutput(output, pager.stdin);
  } finally {
    await pager.stdin.close().catch(ignore("closing the pager's input"));
    await pager.status;
  }
}

async function readGitConfig(
  git: Git,
  { options: { cwd, env } }: GitCommand,
  args: readonly string[],
): Promise<string> {
  return new TextDecoder().decode((await git.attempt(["config", ...args], { cwd, env })).stdout).trim();
}

/** A closed pipe, as after `| head` or when the pager is quit, ends the output and is not an error. */
async function pipeOutput(output: AsyncIterable<Uint8Array>, target: WritableStream<Uint8Array>): Promise<void> {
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
 * Makes a line of git's output safe for a terminal. Git's colour codes look like the escape sequences that an untrusted
 * file may contain, so the coloured line is used only if the plain line has no control character.
 */
function safeLine(plain: string, coloured: string | undefined): string {
  const safe = escapeControls(plain.replace(/\r$/, "^M"), "\t");
  if (coloured === undefined) return safe;
  if (safe === plain) return coloured;
  const colour = !plain.startsWith("\x1b") && LEADING_COLOUR.exec(coloured)?.[0];
  return colour ? `${colour}${safe}\x1b[m` : safe;
}

/** Merges a git command's plain and coloured outputs into one that is safe for a terminal. */
export async function* safeOutput(
  plain: AsyncIterable<Uint8Array>,
  coloured?: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  const colouredBatches = coloured && readLines(coloured);
  let colouredLines: string[] = [];
  try {
    for await (const lines of readLines(plain)) {
      while (colouredBatches && colouredLines.length < lines.length) {
        const { done, value } = await colouredBatches.next();
        if (done) break;
        colouredLines = colouredLines.concat(value);
      }
      const shown = lines.map((line, index) => `${safeLine(line, ifSameText(line, colouredLines[index]))}\n`);
      colouredLines = colouredLines.slice(lines.length);
      yield encoder.encode(shown.join(""));
    }
  } finally {
    await colouredBatches?.return(undefined);
  }
}

/** The coloured line, if it has the plain line's text. Both are stripped, as a file may have colour codes of its own. */
function ifSameText(plain: string, coloured: string | undefined): string | undefined {
  // deno-lint-ignore no-control-regex
  const withoutColour = (line: string): string => line.replace(/\x1b\[[\d;]{0,40}m/g, "");
  return coloured !== undefined && withoutColour(coloured) === withoutColour(plain) ? coloured : undefined;
}

/** Whole lines, in batches. Invalid UTF-8 becomes U+FFFD, because a terminal may read such bytes as controls. */
async function* readLines(output: AsyncIterable<Uint8Array>): AsyncGenerator<string[], undefined> {
  const decoder = new TextDecoder();
  let partialLine = "";
  for await (const chunk of output) {
    const lines = decoder.decode(chunk, { stream: true }).split("\n");
    lines[0] = partialLine + lines[0];
    partialLine = lines.pop() ?? "";
    if (lines.length) yield lines;
  }
  partialLine += decoder.decode();
  if (partialLine) yield [partialLine];
}
