import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { type GitOptions, listRemoteRefs, type Refs, RemoteError } from "../../io/mod.ts";

/** The server lacks what was asked for, or will not serve it by id. */
const NOT_SERVED = /not our ref|couldn't find remote ref|no such remote ref|not a valid object/i;

/** The server supports neither fetching by id nor shallow fetches. */
const ONLY_WHOLE_REFS = /unadvertised object|does not support shallow/;
/** The objects arrived, and one of the clone's refs was kept: upstream moved a tag, or replaced the branch `a` by `a/b`. */
const KEPT_REF = /would clobber existing tag|exists; cannot create|some local refs could not be updated/;

/** An upstream repository during one run. Its refs are listed once. After it fails to answer, it is not tried again. */
export class Remote {
  /** What progress events call it. */
  readonly task: string;
  /** The refs, once they are known. */
  refs: Refs | undefined;
  /** The clones that have fetched its new tags and commits in this run. */
  readonly updated = new Set<string>();
  /** Whether the server has refused to serve an object by its id. */
  refusesIds = false;
  readonly #session: Session;
  #unreachable: RemoteError | undefined;

  constructor(session: Session, readonly repository: Repository) {
    this.#session = session;
    this.task = [repository.owner, repository.name].filter(Boolean).join("/");
  }

  /** Asks for the refs. In a clone, `addresses` may name its remote; each is tried in turn. */
  async list(addresses: readonly string[], cwd?: string): Promise<{ refs: Refs; address: string }> {
    for (const [index, address] of addresses.entries()) {
      if (this.#unreachable) break;
      try {
        this.refs = await listRemoteRefs(this.#session.git, address, { ...this.options(), ...runIn(cwd) });
        return { refs: this.refs, address };
      } catch (error) {
        if (!(error instanceof RemoteError)) throw error;
        if (index === addresses.length - 1) this.#unreachable = error;
      }
    }
    throw this.#unreachable;
  }

  /** Runs a command that transfers objects. Returns `false` if the server does not serve what was asked for. */
  async transfer(step: string, args: readonly string[], options: GitOptions): Promise<boolean> {
    if (this.#unreachable) throw this.#unreachable;
    this.step(step);
    const all = { ...this.options(), ...options };
    const { code, stderr } = await this.#session.git.attempt(args, all);
    const errors = stderr.match(/^(?:fatal|error):.*/gm) ?? [];
    if (code === 0 || KEPT_REF.test(stderr) && errors.every((line) => KEPT_REF.test(line))) return true;
    if (ONLY_WHOLE_REFS.test(stderr)) this.refusesIds = true;
    if (NOT_SERVED.test(stderr) || ONLY_WHOLE_REFS.test(stderr)) return false;
    const error = this.#session.git.failure(args[0], stderr, all);
    if (error instanceof RemoteError) this.#unreachable = error;
    throw error;
  }

  step(message: string): void {
    this.#session.emit({ type: "step", task: this.task, message });
  }

  /** The options for a git command that may contact this repository. */
  options(): GitOptions {
    return {
      remote: this.repository.url,
      onProgress: (line) => {
        const message = /^(?:remote: )?([A-Z][a-z ]+): +(\d+%)(?: \(\d+\/\d+\))?(, [\d.]+ \w+)?/.exec(line);
        if (!message) return;
        this.#session.emit({
          type: "progress",
          task: this.task,
          message: `${message[1].toLowerCase()} ${message[2]}${message[3] ?? ""}`,
        });
      },
    };
  }
}

/** Without a clone, git must not read the config of a repository that happens to contain the current folder. */
function runIn(cwd: string | undefined): GitOptions {
  return cwd ? { cwd } : { env: { GIT_DIR: "/dev/null/none" } };
}
