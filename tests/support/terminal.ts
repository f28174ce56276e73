import assert from "node:assert/strict";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { COMMAND, denoDir } from "./world.ts";

export const KEYS = { enter: "\r", tab: "\t", down: "\x1b[B", backspace: "\x7f", ctrlC: "\x03", ctrlD: "\x04" };

/** Only a failing test waits this long, so it can allow for a heavily loaded machine. */
const DEADLINE_MS = 120_000;
const COLUMNS = 200;
const ROWS = 40;
const DRIVER = fileURLToPath(new URL("terminal.py", import.meta.url));

/** A program's output, or `undefined` if it is missing or fails. */
export function tryRun(program, ...args) {
  try {
    const { success, stdout } = new Deno.Command(program, { args }).outputSync();
    return success ? new TextDecoder().decode(stdout).trim() : undefined;
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

// The interpreter's own path, because a version manager's wrapper may not work with another home folder.
const PYTHON = tryRun("python3", "-c", "import sys, termios; print(sys.executable)");
const listProcesses = () => tryRun("ps", "-A", "-o", "pgid=", "-o", "stat=", "-o", "command=");

/** For `Deno.test`: skips it where there is no Python with pseudo-terminals, or no `ps`. */
export const needsTerminal = { ignore: !PYTHON || !listProcesses() };

/** The real command, running on a pseudo-terminal in a `World`. Use it with `await using`. */
export class Terminal {
  /** Everything that was written to the terminal, with its escape sequences. */
  output = "";
  #driver;
  #keyboard;
  #reading;
  #pid;
  #exit;

  constructor(world, args, { env = {}, command = COMMAND } = {}) {
    const variables = { ...world.env, DENO_DIR: denoDir(), TERM: "xterm", ...env };
    this.#driver = new Deno.Command(PYTHON, {
      args: ["-I", DRIVER, `${COLUMNS}`, `${ROWS}`, ...command, ...args],
      cwd: world.project,
      env: Object.fromEntries(Object.entries(variables).filter(([, value]) => value !== undefined)),
      clearEnv: true,
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    this.#keyboard = this.#driver.stdin.getWriter();
    this.#reading = this.#readEvents();
  }

  /** The text that a user sees, with what has scrolled off the top. What was erased or overwritten is not in it. */
  get screen() {
    return render(this.output);
  }

  get isCursorVisible() {
    return this.output.lastIndexOf("\x1b[?25l") <= this.output.lastIndexOf("\x1b[?25h");
  }

  /** The command lines of the command and of all that it started, as far as they are still running. */
  get processes() {
    const rows = listProcesses().split("\n").map((line) => line.trim().split(/\s+/));
    return rows.filter(([group, state]) => Number(group) === this.#pid && !state.startsWith("Z"))
      .map((row) => row.slice(2).join(" "));
  }

  type(...keys) {
    return this.#keyboard.write(new TextEncoder().encode(keys.join("")));
  }

  /** Sends a signal to the command alone, as `kill` does. */
  kill(signal) {
    Deno.kill(this.#pid, signal);
  }

  /** Waits until the screen matches. It fails at once if the command ends first. */
  async waitFor(pattern) {
    await this.waitUntil(() => this.#exit || pattern.test(this.screen), `${pattern} on the screen`);
    assert.match(this.screen, pattern);
  }

  /** Waits for the command to end. It must exit with this status, restore the terminal, and leave no process. */
  async waitForExit(status) {
    await this.waitUntil(() => this.#exit, "the command to end");
    assert.equal(this.#exit.status, status, `the exit status is ${this.#exit.status}:\n${this.screen}`);
    assert(this.#exit.restoredModes, `the terminal's modes were not restored:\n${this.screen}`);
    assert(this.isCursorVisible, `the cursor was left hidden:\n${this.screen}`);
    await this.waitUntil(() => !this.processes.length, "the command's child processes to end");
  }

  async waitUntil(isTrue, what) {
    const deadline = Date.now() + DEADLINE_MS;
    while (!isTrue()) {
      if (Date.now() > deadline) assert.fail(`gave up waiting for ${what}. The screen:\n${this.screen}`);
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
  }

  async #readEvents() {
    for await (const line of createInterface({ input: Readable.fromWeb(this.#driver.stdout) })) {
      const event = JSON.parse(line);
      if ("pid" in event) this.#pid = event.pid;
      else if ("output" in event) this.output += event.output;
      else this.#exit = event;
    }
  }

  async [Symbol.asyncDispose]() {
    await this.#keyboard.close();
    await Promise.all([this.#reading, this.#driver.status]);
  }
}

// deno-lint-ignore no-control-regex
const TOKEN = /\x1b\[(?<parameter>[\d;?]*)(?<action>[A-Za-z])|\x1b[=>]|[^]/gu;

/** Plays back output on a terminal of endless height. It knows the sequences that move the cursor and erase. */
function render(output) {
  const lines = [];
  let row = 0, column = 0;
  for (const { 0: token, groups: { parameter, action } } of output.matchAll(TOKEN)) {
    const steps = Number(parameter) || 1;
    const line = lines[row] ??= [];
    if (token === "\r") column = 0;
    else if (token === "\n") row++;
    else if (token === "\b") column = Math.max(0, column - 1);
    else if (action === "A") row = Math.max(0, row - steps);
    else if (action === "B") row += steps;
    else if (action === "C") column += steps;
    else if (action === "D") column = Math.max(0, column - steps);
    else if (action === "G") column = steps - 1;
    else if (action === "K") line.splice(parameter === "2" ? 0 : column);
    else if (action === "J") {
      line.splice(column);
      lines.splice(row + 1);
    } else if (token[0] >= " ") {
      if (column >= COLUMNS) [row, column] = [row + 1, 0];
      (lines[row] ??= [])[column++] = token;
    }
  }
  const texts = Array.from(lines, (line = []) => Array.from(line, (cell = " ") => cell).join("").trimEnd());
  return texts.join("\n").trimEnd();
}
