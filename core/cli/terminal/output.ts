import type { StudyError } from "../../util/errors.ts";
import { printable, printableJson } from "../../util/text.ts";

type Stream = typeof Deno.stdout;
export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

const CODES: Record<Style, number> = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
const encoder = new TextEncoder();

/** Writes it all. A reader that has left, as `head` does, is no error. */
export function write(stream: Stream, content: string | Uint8Array): void {
  const bytes = typeof content === "string" ? encoder.encode(content) : content;
  for (let done = 0; done < bytes.length;) {
    try {
      done += stream.writeSync(bytes.subarray(done));
    } catch (error) {
      if (error instanceof Deno.errors.BrokenPipe) return;
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
    }
  }
}

export function hasColour(stream: Stream = Deno.stdout): boolean {
  return stream.isTerminal() && !Deno.noColor && Deno.env.get("TERM") !== "dumb";
}

/** The text in a style, if the stream shows colour. Make a stranger's text printable first. */
export function styled(style: Style, text: string, stream: Stream = Deno.stdout): string {
  return text && hasColour(stream) ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

/** The terminal's width; `undefined` in a pipe, where nothing is cut or wrapped. */
export function columns(stream: Stream = Deno.stdout): number | undefined {
  try {
    return stream.isTerminal() && Deno.consoleSize().columns || undefined;
  } catch {
    return undefined;
  }
}

/** Data, on stdout. The caller has made it printable. */
export function print(text: string): void {
  write(Deno.stdout, `${text}\n`);
}

export function printJson(value: unknown): void {
  write(Deno.stdout, printableJson(value));
  write(Deno.stdout, "\n");
}

/** A remark, on stderr. */
export function note(message: string): void {
  write(Deno.stderr, `${printable(message)}\n`);
}

export function printWarning(message: string, hint?: string): void {
  remark("warning:", "yellow", message, hint);
}

export function printError({ message, hint }: Pick<StudyError, "message" | "hint">): void {
  remark("error:", "red", message, hint);
}

/** A message's later lines are indented, so that a stranger's line cannot pose as one of ours. */
function remark(label: string, style: Style, message: string, hint?: string): void {
  const room = columns(Deno.stderr);
  const block = (label: string, style: Style, text: string, indent: string): string => {
    const lines = `${label} ${text}`.split("\n").map(printable).flatMap((line) =>
      room ? wrap(line, room - indent.length) : line
    );
    return styled(style, label, Deno.stderr) + lines.join(`\n${indent}`).slice(label.length);
  };
  write(
    Deno.stderr,
    `${block(label, style, message, "  ")}\n${hint ? `  ${block("hint:", "cyan", hint, "    ")}\n` : ""}`,
  );
}

/** Whether there is someone to ask. */
export function canPrompt(): boolean {
  return Deno.stdin.isTerminal() && Deno.stderr.isTerminal();
}

/** Prose broken at spaces. What stands in backticks stays on one line if it fits one, so that it can be copied. */
export function wrap(text: string, width: number): string[] {
  const words = (text.match(/(?:`[^`]{1,200}`|[^ ])+/g) ?? []).flatMap((word) =>
    word.length > width ? word.split(" ") : word
  );
  const lines = [""];
  for (const word of words) {
    const last = lines[lines.length - 1];
    if (last && last.length + word.length >= width) lines.push(word);
    else lines[lines.length - 1] = last ? `${last} ${word}` : word;
  }
  return lines;
}
