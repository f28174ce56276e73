import { ignore, lazy, LIMITS, pause, StudyError } from "../../util/mod.ts";
import type { Env } from "../files/fs.ts";
import type { Setting } from "./config.ts";
import { FIXED_OPTIONS, gitEnvironment } from "./environment.ts";
import { gitFailure, killedFailure, RemoteError } from "./failure.ts";
import { readGitDir } from "./on_disk.ts";
import { removePartialPacks } from "./partial_packs.ts";
import { killProcessTree, RUN_SETTING } from "./process_tree.ts";
import { PossibleSettings, programsOff, settingsAsVariables, withoutRepository } from "./settings.ts";
import { loginSettings, type RemoteAccess, transportVariables } from "./transport.ts";

export interface GitOptions {
  /** The folder to run in. */
  readonly cwd?: string;
  /** `name=value` settings for this command only. */
  readonly config?: readonly string[];
  /** More settings, whose keys may have any character. */
  readonly settings?: readonly Setting[];
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string;
  /** The repository that the command may talk to. Without it, git may use no transport, so nothing is fetched. */
  readonly remote?: RemoteAccess;
  /** Called with each line of `--progress`. If it is set, a command that prints nothing for too long is killed. */
  readonly onProgress?: (line: string) => void;
}

export interface GitResult {
  readonly code: number;
  readonly stdout: Uint8Array;
  readonly stderr: string;
}

const [MIN_MAJOR, MIN_MINOR] = [2, 36];
const MIN_VERSION = `${MIN_MAJOR}.${MIN_MINOR} or later`;
const INSTALL_HINT = `install git ${MIN_VERSION}, and put it on the PATH`;
/** One day. The stall timer is a multiple of this, and must still fit in `setTimeout`. */
const MAX_STALL_SECONDS = 86_400;
/** How long stderr is read after git exits. A helper that outlives git, such as shared ssh, keeps the pipe open. */
const STDERR_GRACE_MS = 1000;
/** Long enough for a busy machine to deliver a signal. It is waited out only if git alone was sent SIGINT. */
const INTERRUPT_GRACE_MS = 3000;
/** Only the end of stderr is kept: the error is there, and progress output has no bound. */
const MAX_STDERR_LENGTH = 65_536;
/** Git itself times out a silent HTTP server, with a better message. Our own timer, for other transports, is longer. */
export const STALL_TIMER_FACTOR = 2;
const decoder = new TextDecoder();

/** The one place that runs the system's git. */
export class Git {
  readonly #env: Record<string, string>;
  readonly #offline: boolean;
  readonly #signal: AbortSignal;
  readonly #stallSeconds: number;
  readonly #settings = new PossibleSettings(async (included) => {
    const options = { env: withoutRepository(), config: included.map((file) => `include.path=${file}`) };
    const { code, stdout, stderr } = await this.#collect(["config", "--list", "--null", "--show-origin"], options);
    if (code === 0) return decoder.decode(stdout);
    throw gitFailure("config", stderr);
  });

  constructor({ env, offline, signal }: { env: Env; offline: boolean; signal: AbortSignal }) {
    const seconds = Number(env.STUDY_DEPS_TIMEOUT);
    this.#stallSeconds = seconds > 0 ? Math.min(seconds, MAX_STALL_SECONDS) : LIMITS.gitIdleSeconds;
    this.#env = gitEnvironment(env, this.#stallSeconds);
    this.#offline = offline;
    this.#signal = signal;
  }

  /** Throws unless a git that is new enough is installed. */
  readonly checkVersion: () => Promise<void> = lazy(async () => {
    const { code, stdout, stderr } = await this.#collect(["version"], {});
    if (code !== 0) throw gitFailure("version", stderr);
    const [version = "of an unknown version", major, minor] = /(\d+)\.(\d+)[.\d]*/.exec(decoder.decode(stdout)) ?? [];
    if (Number(major) > MIN_MAJOR || Number(major) === MIN_MAJOR && Number(minor) >= MIN_MINOR) return;
    throw new StudyError(`git ${version} is too old: ${MIN_VERSION} is needed`, { hint: INSTALL_HINT });
  });

  /** Runs git and returns its output as text. Throws if git fails. */
  async text(args: readonly string[], options: GitOptions = {}): Promise<string> {
    const { code, stdout, stderr } = await this.attempt(args, options);
    if (code === 0) return decoder.decode(stdout);
    throw this.failure(args[0], stderr, options);
  }

  /** Runs git and returns its exit status and output. Throws if git is killed by a signal. */
  async attempt(args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
    return this.#collect(args, await this.prepare(options));
  }

  /** Adds to a command's options what depends on the user's settings: no filter or hook, and the allowed transports. */
  async prepare(options: GitOptions): Promise<GitOptions> {
    const { cwd, env, remote } = options;
    await this.checkVersion();
    const possible = await this.#settings.read(env?.GIT_DIR ?? (cwd && readGitDir(cwd)));
    const transport = transportVariables(remote, { env: this.#env, settings: possible, offline: this.#offline });
    const settings = [...programsOff(possible), ...loginSettings(remote?.login), ...options.settings ?? []];
    return { ...options, settings, env: { ...transport, ...env } };
  }

  /** The values that the user's or the system's settings may give this key, whose section and last part are in lower case. */
  async possibleValues(key: string): Promise<string[]> {
    return (await this.#settings.read()).flatMap(([each, value]) => each === key ? [value] : []);
  }

  /** The error for a command that failed with this stderr. */
  failure(command: string, stderr: string, { remote }: GitOptions): StudyError {
    if (!this.#offline || !/transport '.*' not allowed/.test(stderr)) return gitFailure(command, stderr, remote);
    const message = `${remote?.url ?? "the repository"} is needed, but cannot be contacted with \`--offline\``;
    return new RemoteError(message, { hint: "run this again without `--offline`" }, "forbidden");
  }

  /**
   * Starts git, for a caller that streams its output or gives it the terminal. An interrupted run kills it. Unless the
   * command only reads objects, pass the options through {@linkcode prepare} first.
   */
  spawn(
    args: readonly string[],
    options: GitOptions,
    streams: Pick<Deno.CommandOptions, "stdin" | "stdout" | "stderr">,
  ): Deno.ChildProcess {
    this.#signal.throwIfAborted();
    const { cwd, config = [], remote } = options;
    const variables = settingsAsVariables(options.settings ?? [], this.#env.GIT_CONFIG_COUNT);
    const settings = [RUN_SETTING, ...config].flatMap((setting) => ["-c", setting]);
    let child: Deno.ChildProcess;
    try {
      child = new Deno.Command("git", {
        args: [...cwd ? ["-C", cwd] : [], ...FIXED_OPTIONS, ...settings, ...args],
        env: { ...this.#env, ...!remote && { GIT_ALLOW_PROTOCOL: "none" }, ...variables, ...options.env },
        clearEnv: true,
        ...streams,
      }).spawn();
    } catch (cause) {
      if (!(cause instanceof Deno.errors.NotFound)) throw cause;
      throw new StudyError("git was not found", { hint: INSTALL_HINT, cause });
    }
    const end = (): void => killProcessTree(child);
    this.#signal.addEventListener("abort", end);
    child.status.finally(() => this.#signal.removeEventListener("abort", end));
    return child;
  }

  async #collect(args: readonly string[], options: GitOptions): Promise<GitResult> {
    const { cwd, input, remote, onProgress } = options;
    const stdin = input === undefined ? "null" : "piped";
    const started = Date.now();
    const child = this.spawn(args, options, { stdin, stdout: "piped", stderr: "piped" });
    let stderr = "", isStalled = false, timer: ReturnType<typeof setTimeout> | undefined;
    const watchForStall = (): void => {
      clearTimeout(timer);
      timer = onProgress && setTimeout(() => {
        isStalled = true;
        killProcessTree(child);
      }, this.#stallSeconds * STALL_TIMER_FACTOR * 1000);
    };
    const onText = (text: string): void => {
      stderr = (stderr + text).slice(-MAX_STDERR_LENGTH);
      watchForStall();
      onProgress?.(text.split(/[\r\n]+/).findLast((line) => line.trim()) ?? "");
    };
    watchForStall();
    const [stdout, { code, signal }] = await Promise.all([
      new Response(child.stdout).bytes(),
      child.status,
      readStderr(child, onText),
      input === undefined ? undefined : writeStdin(child, input),
    ]).finally(() => clearTimeout(timer));
    if (code !== 0 && remote && cwd) removePartialPacks(cwd, started);
    // A terminal sends Ctrl-C to git and to this process at once, and git's exit may be noticed first.
    if (signal === "SIGINT") await pause(INTERRUPT_GRACE_MS, this.#signal);
    this.#signal.throwIfAborted();
    if (isStalled && code !== 0) return { code, stdout, stderr: `${stderr}\nfatal: timed out` };
    if (signal) throw killedFailure(args[0], signal);
    return { code, stdout, stderr };
  }
}

async function readStderr(child: Deno.ChildProcess, onText: (text: string) => void): Promise<void> {
  const reader = child.stderr.getReader();
  const streamDecoder = new TextDecoder();
  let timer: ReturnType<typeof setTimeout> | undefined;
  // Two timers in a row, so that if this process was suspended, it still reads the pending output before giving up.
  const giveUp = (): void => void (timer = setTimeout(() => reader.cancel(), STDERR_GRACE_MS / 2));
  const ended = child.status.then(() => timer = setTimeout(giveUp, STDERR_GRACE_MS / 2));
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    onText(streamDecoder.decode(piece.value, { stream: true }));
  }
  await ended;
  clearTimeout(timer);
}

/** A failed write is not an error: git exited early, and its exit status says why. */
function writeStdin({ stdin }: Deno.ChildProcess, input: string): Promise<void> {
  return ReadableStream.from([new TextEncoder().encode(input)]).pipeTo(stdin).catch(ignore("writing to git"));
}

/** The output of a git command's `-z`, as rows of `width` fields. */
export function nulRows(output: string, width: number): string[][] {
  const fields = output.split("\0");
  const length = Math.floor(fields.length / width);
  return Array.from({ length }, (_, row) => fields.slice(row * width, (row + 1) * width));
}
