import { escapeControls } from "../util/text.ts";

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
