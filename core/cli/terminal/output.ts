import { debug } from "../../util/debug.ts";
import { printable, printableJson } from "../../util/text.ts";

type Stream = typeof Deno.stdout;
export type Style = "bold" | "dim" | "red" | "green" | "yellow" | "cyan";

const CODES: Record<Style, number> = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
const encoder = new TextEncoder();

/** Writes all of the content. A closed pipe, as after `| head`, is not an error. */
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

/** The text in a style, if the stream shows colour. Make untrusted text printable first. */
export function styled(style: Style, text: string, stream: Stream = Deno.stdout): string {
  return text && hasColour(stream) ? `\x1b[${CODES[style]}m${text}\x1b[0m` : text;
}

/** The terminal's width; `undefined` in a pipe, where nothing is cut or wrapped. */
export function columns(stream: Stream = Deno.stdout): number | undefined {
  try {
    return stream.isTerminal() && Deno.consoleSize().columns || undefined;
  } catch (error) {
    debug("reading the terminal's size", error);
    return undefined;
  }
}

/** Prints data on stdout. The caller must have made it printable. */
export function print(text: string): void {
  write(Deno.stdout, `${text}\n`);
}

export function printJson(value: unknown): void {
  write(Deno.stdout, printableJson(value));
  write(Deno.stdout, "\n");
}

/** Prints a status line on stderr. */
export function note(message: string): void {
  write(Deno.stderr, `${printable(message)}\n`);
}

export function printWarning(message: string, hint?: string | null): void {
  printMessage("warning:", "yellow", message, hint);
}

export function printError(message: string, hint?: string | null): void {
  printMessage("error:", "red", message, hint);
}

/** A message's later lines are indented, so that untrusted text cannot pass for a message of ours. */
function printMessage(label: string, style: Style, message: string, hint?: string | null): void {
  const maxWidth = columns(Deno.stderr);
  const block = (label: string, style: Style, text: string, indent: string): string => {
    const lines = `${label} ${text}`.split("\n").map(printable).flatMap((line) =>
      maxWidth ? wrap(line, maxWidth - indent.length) : line
    );
    return styled(style, label, Deno.stderr) + lines.join(`\n${indent}`).slice(label.length);
  };
  const hintBlock = hint ? `  ${block("hint:", "cyan", hint, "    ")}\n` : "";
  write(Deno.stderr, `${block(label, style, message, "  ")}\n${hintBlock}`);
}

/** Whether there is a terminal to show a prompt on. */
export function canPrompt(): boolean {
  return Deno.stdin.isTerminal() && Deno.stderr.isTerminal();
}

/** Breaks text at spaces. Code in backticks stays on one line if it fits, so that it can be copied. */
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
