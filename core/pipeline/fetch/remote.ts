import type { Repository } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import {
  checkForLockedKey,
  type GitOptions,
  listRemoteRefs,
  listRoutes,
  readCloneConfig,
  type Refs,
  RemoteError,
  type Route,
  withoutRepository,
} from "../../io/mod.ts";
import { debug, lazy, redact } from "../../util/mod.ts";

/**
 * Where git runs: in a clone, which reaches the repository by a remote's name, or outside any. `near` is where the
 * clone would be, for the user's `includeIf "gitdir:…"`.
 */
export type GitPlace = { readonly folder: string; readonly remoteName: string } | { readonly near?: string };

/** How the project or the user wrote a repository's address. It may have a login, so it is never shown or stored. */
export interface WrittenAddress {
  readonly isFromUser: boolean;
  /** Set if it is to be tried only when the usual address says that the repository is missing or private. */
  readonly isFallback?: boolean;
  /** Its spellings. They are read only if the repository is contacted. */
  read(): Promise<readonly string[]> | readonly string[];
}

/** A git command that contacts the repository, given the address to name and the options to run with. */
type RemoteCommand<T> = (address: string, options: GitOptions) => Promise<T>;

/** An upstream repository during one run. Its refs are listed once. After it fails to answer, it is not tried again. */
export class Remote {
  /** What progress events call it. */
  task: string;
  /** The refs, once they are known. */
  refs: Refs | undefined;
  /** The clones that have fetched its new tags and commits in this run. */
  readonly updated = new Set<string>();
  /** The clones that have `refs` in their record of upstream's refs. */
  readonly recorded = new Set<string>();
  /** Whether the server has refused to serve an object by its id. */
  refusesIds = false;
  /** Set if the user's `fsckObjects` has refused its history. Single commits may still pass. */
  refusedHistory: RemoteError | undefined;
  readonly #session: Session;
  readonly #written: WrittenAddress[] = [];
  /** The route that has worked, by the URL of the clone that it was used from; `undefined` stands for no clone. */
  readonly #working = new Map<string | undefined, Route>();
  #unreachable: RemoteError | undefined;

  constructor(session: Session, readonly repository: Repository, written?: WrittenAddress) {
    this.#session = session;
    this.task = [repository.owner, repository.name].filter(Boolean).join("/");
    if (written) this.addAddress(written);
  }

  /** The address for a new clone's `origin`: the one that worked. It has no login. */
  get url(): string {
    return this.#working.get(undefined)?.url ?? this.repository.url;
  }

  addAddress(written: WrittenAddress): void {
    this.#written.push({ ...written, read: lazy(async () => await written.read()) });
  }

  /** The address as it was written, logins included, and then in its usual form. */
  async spellings(): Promise<string[]> {
    return [...await readAll(this.#written.filter(({ isFallback }) => !isFallback)), this.repository.url];
  }

  /** The remote of one of its submodules, whose progress is shown as this one's. */
  forSubmodule(repository: Repository, spellings: readonly string[]): Remote {
    const remote = new Remote(this.#session, repository, { isFromUser: false, read: () => spellings });
    remote.task = this.task;
    return remote;
  }

  /** Asks for the refs. */
  async list(place: GitPlace): Promise<Refs> {
    return this.refs = await this.contact(
      place,
      (address, options) => listRemoteRefs(this.#session.git, address, options),
    );
  }

  /** Runs a command over the route that has worked, or else over each route until one does. */
  async contact<T>(place: GitPlace, command: RemoteCommand<T>): Promise<T> {
    if (this.#unreachable) throw this.#unreachable;
    const own = configuredUrl(place);
    const working = this.#working.get(own);
    const failures: { route: Route; error: RemoteError }[] = [];
    for await (const route of working ? [working] : this.#listRoutes(own, failures)) {
      // Another login helps only where a login was refused.
      if (failures.some((each) => each.route.url === route.url && each.error.kind !== "login")) continue;
      try {
        const result = await this.#run(place, route, command);
        // A clone's own address may hold the user's login, so it is not passed on to other clones.
        this.#working.set(own, route).set(route.url, route);
        return result;
      } catch (error) {
        // A malformed object arrived, so the route works, and other commits may still be fetched.
        if (!(error instanceof RemoteError) || error.kind === "malformed") throw error;
        debug(`contacting ${redact(route.url)}`, error);
        failures.push({ route, error });
      }
    }
    const { route, error } = failures.find((each) => each.route.isWritten) ?? failures[0];
    const lockedKey = error.kind === "ssh-key"
      ? await this.#run(place, route, (address, options) => checkForLockedKey(this.#session.git, address, options))
      : undefined;
    throw this.#unreachable = lockedKey ?? error;
  }

  /** Whether it has answered from this place, in this run. */
  hasAnswered(place: GitPlace): boolean {
    return this.#working.has(configuredUrl(place));
  }

  /** The options for a command that only reaches the repository if a partial clone lacks an object. */
  optionsIn(place: GitPlace): Promise<GitOptions> {
    const own = configuredUrl(place);
    const route = this.#working.get(own) ?? { url: own ?? this.url, isWritten: false };
    return this.#run(place, route, (_, options) => Promise.resolve({ ...options, onProgress: undefined }));
  }

  step(message: string): void {
    this.#session.emit({ type: "step", task: this.task, message });
  }

  /** `failures` are those of the routes given so far. */
  async *#listRoutes(own: string | undefined, failures: readonly { error: RemoteError }[]): AsyncGenerator<Route> {
    yield* listRoutes(this.repository, await this.spellings(), own);
    if (!failures.some(({ error }) => error.kind === "login" || error.kind === "missing")) return;
    const fallbacks = await readAll(this.#written.filter(({ isFallback }) => isFallback));
    for (const url of new Set(fallbacks)) yield { url, isWritten: false };
  }

  async #run<T>(place: GitPlace, { url, login, isWritten }: Route, command: RemoteCommand<T>): Promise<T> {
    const isFromUser = this.#written.some((each) => each.isFromUser);
    const options: GitOptions = {
      remote: { url: isWritten ? url : this.repository.url, login, isFromUser },
      onProgress: (line) => this.#showProgress(line),
    };
    if (!("folder" in place)) {
      // The setting is for the user's `includeIf "hasconfig:remote.*.url:…"`.
      return command(url, {
        ...options,
        env: withoutRepository(place.near),
        settings: [["remote.study-deps.url", url]],
      });
    }
    const { folder: cwd, remoteName } = place;
    const own = configuredUrl(place);
    if (!own || own === url) return command(remoteName, { ...options, cwd });
    // A partial clone fetches only by its remote's name, so for this command that name leads to the other address.
    // Git applies one `insteadOf` rule at most, so the user's are applied to it first.
    const target = await this.#session.git.text(["ls-remote", "--get-url", "--", url], { cwd });
    return command(remoteName, { ...options, cwd, settings: [[`url.${target.trim()}.insteadOf`, own]] });
  }

  #showProgress(line: string): void {
    const [, step, share, size = ""] =
      /^(?:remote: )?([A-Z][a-z ]+): +(\d+%)(?: \(\d+\/\d+\))?(, [\d.]+ \w+)?/.exec(line) ?? [];
    if (step) {
      this.#session.emit({ type: "progress", task: this.task, message: `${step.toLowerCase()} ${share}${size}` });
    }
  }
}

async function readAll(addresses: readonly WrittenAddress[]): Promise<string[]> {
  return (await Promise.all(addresses.map(({ read }) => read()))).flat();
}

function configuredUrl(place: GitPlace): string | undefined {
  return "folder" in place ? readCloneConfig(place.folder)?.remotes.get(place.remoteName) : undefined;
}
