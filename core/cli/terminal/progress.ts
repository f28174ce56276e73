import { printable, type StudyEvent } from "../../util/mod.ts";
import { clip } from "./layout.ts";
import { columns, note, printWarning, styled, write } from "./output.ts";

const FRAMES = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_MS = 80;
/** Lines that scroll off the screen cannot be erased, so the list must fit a small terminal. */
const MAX_LINES = 10;

/** Shows the engine's events on stderr: a spinner for each task on a terminal, and plain lines elsewhere. */
export class Progress {
  readonly #quiet: boolean;
  readonly #isLive = Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb";
  readonly #tasks = new Map<string, string>();
  #timer: ReturnType<typeof setInterval> | undefined;
  #linesDrawn = 0;
  #frame = 0;

  constructor(quiet: boolean) {
    this.#quiet = quiet;
  }

  show(event: StudyEvent): void {
    if (event.type === "warning") {
      this.#erase();
      printWarning(event.message, event.hint);
    } else if (event.type === "done") {
      this.#tasks.delete(event.task);
      if (!this.#tasks.size) this.stop();
    } else if (!this.#quiet) {
      const message = event.type === "waiting" ? "waiting for another run to finish" : event.message;
      if (this.#isLive) this.#update(event.task, message);
      else if (event.type !== "progress") note(`${event.task}: ${message}`);
    }
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#tasks.clear();
    this.#erase();
  }

  #update(task: string, message: string): void {
    this.#tasks.set(task, message);
    this.#timer ??= setInterval(() => this.#draw(), FRAME_MS);
  }

  #draw(): void {
    const spinner = styled("cyan", FRAMES[this.#frame++ % FRAMES.length], Deno.stderr);
    const width = (columns(Deno.stderr) ?? 80) - 3;
    const lines = [...this.#tasks].slice(0, MAX_LINES)
      .map(([task, message]) => `${spinner} ${clip(printable(`${task}: ${message}`), width)}\n`);
    if (this.#tasks.size > MAX_LINES) lines.push(`  and ${this.#tasks.size - MAX_LINES} more\n`);
    this.#erase(lines.join(""));
    this.#linesDrawn = lines.length;
  }

  #erase(replacement = ""): void {
    write(Deno.stderr, (this.#linesDrawn ? `\r\x1b[${this.#linesDrawn}A\x1b[J` : "") + replacement);
    this.#linesDrawn = 0;
  }
}
