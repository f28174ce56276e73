import { StudyError } from "../../util/errors.ts";
import type { Env } from "../files/fs.ts";
import { FILTERING_COMMANDS, FIXED_OPTIONS, gitEnvironment, REMOTE_PROTOCOLS, withoutFilters } from "./environment.ts";
import { gitFailure, killedGit, RemoteError } from "./failure.ts";
import { sweepPartialPacks } from "./on_disk.ts";
import { endProcessTree, RUN_SETTING } from "./process_tree.ts";

export interface GitOptions {
  /** The folder to run in. */
  readonly cwd?: string;
  /** `name=value` settings for this command only. */
  readonly config?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string;
  /** The repository that the command may talk to. Without it, git may use no transport, so nothing is fetched. */
  readonly remote?: string;
  /** Hears each line of `--progress`. With it, a command that falls silent is ended as stalled. */
  readonly onProgress?: (line: string) => void;
}

interface GitResult {
  readonly code: number;
  readonly stdout: Uint8Array;
  readonly stderr: string;
}

const OLDEST = [2, 36];
const INSTALL_HINT = `install git ${OLDEST.join(".")} or later, and put it on the PATH`;
/** A day: twice as long still fits in a timer. */
const LONGEST_STALL_SECONDS = 86_400;
/** How long stderr is read after git has ended. A helper that lives on, such as ssh's shared connection, keeps it open. */
const LAST_WORDS_MS = 1000;
const decoder = new TextDecoder();

/** The one place that runs the system's git. */
export class Git {
  readonly #env: Record<string, string>;
  readonly #offline: boolean;
  readonly #signal: AbortSignal;
  readonly #stallSeconds: number;
  #versionCheck: Promise<void> | undefined;
  #filtersOff: Promise<Record<string, string>> | undefined;

  constructor({ env, offline, signal }: { env: Env; offline: boolean; signal: AbortSignal }) {
    const seconds = Number(env.STUDY_DEPS_TIMEOUT);
    this.#stallSeconds = seconds > 0 ? Math.min(seconds, LONGEST_STALL_SECONDS) : 60;
    this.#env = gitEnvironment(env, this.#stallSeconds);
    this.#offline = offline;
    this.#signal = signal;
  }

  /** Throws unless a git that is new enough is installed. */
  checkVersion(): Promise<void> {
    return this.#versionCheck ??= this.#collect(["version"], {}).then(({ code, stdout, stderr }) => {
      if (code !== 0) throw gitFailure("version", stderr);
      const [version = "of an unknown version", major, minor] = /(\d+)\.(\d+)[.\d]*/.exec(decoder.decode(stdout)) ?? [];
      if (Number(major) > OLDEST[0] || Number(major) === OLDEST[0] && Number(minor) >= OLDEST[1]) return;
      throw new StudyError(`git ${version} is too old: ${OLDEST.join(".")} or later is needed`, { hint: INSTALL_HINT });
    });
  }

  /** Runs git and gives its output as text. A failure throws. */
  async text(args: readonly string[], options: GitOptions = {}): Promise<string> {
    const { code, stdout, stderr } = await this.attempt(args, options);
    if (code === 0) return decoder.decode(stdout);
    throw this.failure(args[0], stderr, options);
  }

  /** Runs git, whatever its exit status. A git that was killed has given no answer, so that throws. */
  async attempt(args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
    await this.checkVersion();
    if (!FILTERING_COMMANDS.has(args[0])) return this.#collect(args, options);
    const env = await (this.#filtersOff ??= this.#findFilters());
    return this.#collect(args, { ...options, env: { ...env, ...options.env } });
  }

  /** The error for a command that failed with this stderr. */
  failure(command: string, stderr: string, { remote }: GitOptions): StudyError {
    if (!this.#offline || !/transport '.*' not allowed/.test(stderr)) return gitFailure(command, stderr, remote);
    const message = `${remote ?? "the repository"} is needed, and \`--offline\` forbids asking it`;
    return new RemoteError(message, "run this again without `--offline`", stderr);
  }

  /** Starts git for a caller that streams, or hands it the terminal. It is ended when the run is interrupted. */
  spawn(
    args: readonly string[],
    options: GitOptions,
    streams: Pick<Deno.CommandOptions, "stdin" | "stdout" | "stderr">,
  ): Deno.ChildProcess {
    this.#signal.throwIfAborted();
    const { cwd, config = [], remote } = options;
    // A checked address is local only by the user's word: `--repo`, or `insteadOf`.
    const protocols = !remote ? "none" : this.#offline ? "file" : `file:${REMOTE_PROTOCOLS}`;
    const settings = [RUN_SETTING, ...config].flatMap((setting) => ["-c", setting]);
    let child: Deno.ChildProcess;
    try {
      child = new Deno.Command("git", {
        args: [...cwd ? ["-C", cwd] : [], ...FIXED_OPTIONS, ...settings, ...args],
        env: { ...this.#env, GIT_ALLOW_PROTOCOL: protocols, ...options.env },
        clearEnv: true,
        ...streams,
      }).spawn();
    } catch (cause) {
      if (!(cause instanceof Deno.errors.NotFound)) throw cause;
      throw new StudyError("git was not found", { hint: INSTALL_HINT, cause });
    }
    const end = (): void => endProcessTree(child);
    this.#signal.addEventListener("abort", end);
    child.status.finally(() => this.#signal.removeEventListener("abort", end));
    return child;
  }

  async #findFilters(): Promise<Record<string, string>> {
    const outside = { env: { GIT_DIR: "/dev/null/none" } };
    const { stdout } = await this.#collect(["config", "--null", "--name-only", "--get-regexp", "^filter\\."], outside);
    return withoutFilters(decoder.decode(stdout).split("\0"), this.#env);
  }

  async #collect(args: readonly string[], options: GitOptions): Promise<GitResult> {
    const { cwd, input, remote, onProgress } = options;
    const stdin = input === undefined ? "null" : "piped";
    const started = Date.now();
    const child = this.spawn(args, options, { stdin, stdout: "piped", stderr: "piped" });
    let stderr = "", isStalled = false, timer: ReturnType<typeof setTimeout> | undefined;
    const watchForStall = (): void => {
      clearTimeout(timer);
      // Git gives up on a silent HTTP server by itself; this is for the other transports.
      timer = onProgress && setTimeout(() => {
        isStalled = true;
        endProcessTree(child);
      }, this.#stallSeconds * 2000);
    };
    const hear = (text: string): void => {
      stderr = (stderr + text).slice(-65536);
      watchForStall();
      onProgress?.(text.split(/[\r\n]+/).findLast((line) => line.trim()) ?? "");
    };
    watchForStall();
    const [stdout, { code, signal }] = await Promise.all([
      new Response(child.stdout).bytes(),
      child.status,
      listen(child, hear),
      input === undefined || feed(child.stdin, input),
    ]).finally(() => clearTimeout(timer));
    if (code !== 0 && remote && cwd) sweepPartialPacks(cwd, started);
    this.#signal.throwIfAborted();
    if (isStalled && code !== 0) return { code, stdout, stderr: `${stderr}\nfatal: timed out` };
    if (signal) throw killedGit(args[0], signal);
    return { code, stdout, stderr };
  }
}

async function listen(child: Deno.ChildProcess, hear: (text: string) => void): Promise<void> {
  const reader = child.stderr.getReader();
  const streamDecoder = new TextDecoder();
  let timer: ReturnType<typeof setTimeout> | undefined;
  // Two steps, so that a process that was itself held up still reads what is waiting.
  const giveUp = (): void => void (timer = setTimeout(() => reader.cancel(), LAST_WORDS_MS / 2));
  const ended = child.status.then(() => timer = setTimeout(giveUp, LAST_WORDS_MS / 2));
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    hear(streamDecoder.decode(piece.value, { stream: true }));
  }
  await ended;
  clearTimeout(timer);
}

/** If git leaves before it has read everything, its exit status tells why. */
async function feed(stdin: WritableStream<Uint8Array>, input: string): Promise<void> {
  const writer = stdin.getWriter();
  await writer.write(new TextEncoder().encode(input)).then(() => writer.close()).catch(() => {});
}

/** The output of a git command's `-z`, as rows of `width` fields. */
export function nulRows(output: string, width: number): string[][] {
  const fields = output.split("\0");
  const length = Math.floor(fields.length / width);
  return Array.from({ length }, (_, row) => fields.slice(row * width, (row + 1) * width));
}
