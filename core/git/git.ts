import { StudyError } from "../errors.ts";
import type { Env } from "../files/stamps.ts";
import { FIXED_OPTIONS, gitEnvironment, REMOTE_PROTOCOLS } from "./environment.ts";
import { gitFailure, RemoteError } from "./failure.ts";
import { endProcessTree } from "./process_tree.ts";

export interface GitOptions {
  /** The folder to run in. */
  readonly cwd?: string;
  /** `name=value` settings for this command only. */
  readonly config?: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string;
  /** The repository that the command may talk to. Without it, git may use no transport, so nothing is fetched. */
  readonly remote?: string;
  /** Set where git reads addresses that we have not checked, as in `.gitmodules`: they may not be local. */
  readonly uncheckedAddresses?: boolean;
  /** Hears each line of `--progress`. With it, a command that falls silent is ended as stalled. */
  readonly onProgress?: (line: string) => void;
}

export interface GitResult {
  readonly code: number;
  readonly stdout: Uint8Array;
  readonly stderr: string;
}

const OLDEST = [2, 36];
const INSTALL_HINT = `install git ${OLDEST.join(".")} or later, and put it on the PATH`;
const decoder = new TextDecoder();

/** The one place that runs the system's git. */
export class Git {
  readonly #env: Record<string, string>;
  readonly #offline: boolean;
  readonly #signal: AbortSignal;
  readonly #stallSeconds: number;
  #versionCheck: Promise<void> | undefined;

  constructor({ env, offline, signal }: { env: Env; offline: boolean; signal: AbortSignal }) {
    this.#stallSeconds = Number(env.STUDY_DEPS_TIMEOUT) > 0 ? Number(env.STUDY_DEPS_TIMEOUT) : 60;
    this.#env = gitEnvironment(env, this.#stallSeconds);
    this.#offline = offline;
    this.#signal = signal;
  }

  /** Throws unless a git that is new enough is installed. */
  checkVersion(): Promise<void> {
    return this.#versionCheck ??= this.#collect(["version"], {}).then(({ stdout }) => {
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

  /** Runs git, whatever its exit status. */
  async attempt(args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
    await this.checkVersion();
    return this.#collect(args, options);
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
    const protocols = remote
      ? [!options.uncheckedAddresses && "file", !this.#offline && REMOTE_PROTOCOLS].filter(Boolean)
      : [];
    let child: Deno.ChildProcess;
    try {
      child = new Deno.Command("git", {
        args: [...cwd ? ["-C", cwd] : [], ...FIXED_OPTIONS, ...config.flatMap((setting) => ["-c", setting]), ...args],
        env: { ...this.#env, GIT_ALLOW_PROTOCOL: protocols.join(":") || "none", ...options.env },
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

  async #collect(args: readonly string[], options: GitOptions): Promise<GitResult> {
    const { input, onProgress } = options;
    const stdin = input === undefined ? "null" : "piped";
    const child = this.spawn(args, options, { stdin, stdout: "piped", stderr: "piped" });
    let stderr = "", timer: ReturnType<typeof setTimeout> | undefined;
    const watchForStall = (): void => {
      clearTimeout(timer);
      // Git gives up on a silent HTTP server by itself; this is for the other transports.
      timer = onProgress && setTimeout(() => {
        stderr += "\nfatal: timed out";
        endProcessTree(child);
      }, this.#stallSeconds * 2000);
    };
    const listen = async (): Promise<void> => {
      for await (const chunk of child.stderr) {
        const text = decoder.decode(chunk);
        stderr = (stderr + text).slice(-65536);
        watchForStall();
        onProgress?.(text.split(/[\r\n]+/).findLast((line) => line.trim()) ?? "");
      }
    };
    watchForStall();
    const [stdout, { code }] = await Promise.all([
      new Response(child.stdout).bytes(),
      child.status,
      listen(),
      input === undefined || feed(child.stdin, input),
    ]).finally(() => clearTimeout(timer));
    this.#signal.throwIfAborted();
    return { code, stdout, stderr };
  }
}

/** If git leaves before it has read everything, its exit status tells why. */
async function feed(stdin: WritableStream<Uint8Array>, input: string): Promise<void> {
  const writer = stdin.getWriter();
  await writer.write(new TextEncoder().encode(input)).then(() => writer.close()).catch(() => {});
}
