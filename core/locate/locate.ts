import type { Ecosystem, Origin, Release, Repository } from "../api/mod.ts";
import { lazy } from "../concurrency.ts";
import type { Override } from "../config/config.ts";
import { asStudyError, StudyError, UsageError } from "../errors.ts";
import type { Sought } from "../match/sought.ts";
import { parseRepository, parseUserRepository } from "../repository/address.ts";
import { namesPackage, type Wanted } from "../select/select.ts";
import { splitSpec } from "../select/spec.ts";
import type { Session } from "../session.ts";
import { readStored, stateFolder, writeCache } from "../shelf/stored.ts";
import { redact, shortHash } from "../text.ts";
import { VERSION } from "../version.ts";

/** Who named the repository. */
export type FoundBy = "user" | "lock" | "installed" | "registry" | "search";

export interface Located {
  /** The repositories to look in: one, unless a search gave several guesses, or none. */
  readonly places: readonly Sought[];
  readonly foundBy?: FoundBy;
  /** Why no repository is known for sure. */
  readonly problem?: StudyError;
}

export interface LocateOptions {
  /** The user's `--repo`. */
  readonly repository?: string;
  /** Ask the registry even if its answer is cached. */
  readonly refresh?: boolean;
}

const NAME_IT = "name the repository with `--repo <url>`";

/** Finds where releases' source is. What a registry says of a release does not change, so it is kept. */
export class Locator {
  readonly #session: Session;
  readonly #options: LocateOptions;
  readonly #unsaved = new Map<string, Origin>();

  constructor(session: Session, options: LocateOptions = {}) {
    this.#session = session;
    this.#options = options;
    if (options.repository !== undefined) this.#userRepository(options.repository, "`--repo`");
  }

  /** The user's word on a package: `--repo`, then the config file's override. */
  userChoice(pkg: Pick<Wanted, "ecosystem" | "name">): { repository?: Repository; override?: Override } {
    const { config, plugins } = this.#session;
    const [key, override] = [...config.overrides].sort(([a], [b]) => Number(a.includes("*")) - Number(b.includes("*")))
      .find(([key]) => namesPackage(this.#session, splitSpec(key, (id) => plugins.ecosystems.has(id)), pkg)) ?? [];
    const flag = this.#options.repository;
    const address = flag ?? override?.repository;
    const where = flag ? "`--repo`" : `the config file's override for \`${key}\``;
    return { override, repository: address === undefined ? undefined : this.#userRepository(address, where) };
  }

  /** `lastKnown` is the repository of another of its versions in the study folder, for when the registry is down. */
  async locate(wanted: Wanted, version: string | null, lastKnown?: string): Promise<Located> {
    const ecosystem = this.#session.ecosystem(wanted.ecosystem);
    const { name, source } = wanted;
    const { repository: chosen, override } = this.userChoice(wanted);
    const pin = source?.kind === "git" ? source : undefined;
    const at = (repository: Repository, origin: Origin, more: Partial<Sought> = {}): Sought => {
      return { ecosystem, name, version, repository, origin, pin, override, ...more };
    };
    if (pin) {
      const repository = chosen ?? parseRepository(pin.url);
      return repository ? { places: [at(repository, {})], foundBy: chosen ? "user" : "lock" } : unusable(name, pin.url);
    }
    if (version === null || source?.kind === "url") {
      if (chosen && version !== null) return { places: [at(chosen, {})], foundBy: "user" };
      return {
        places: [],
        problem: new StudyError(`${name} is installed from a URL, not from a repository`, { hint: NAME_IT }),
      };
    }
    checkRelease(ecosystem, name, version);

    const release: Release = { name, version, source, checksums: wanted.checksums };
    const context = this.#session.registry(ecosystem.id, wanted.folder);
    const fromRegistry = lazy(() => this.#askRegistry(ecosystem, release, wanted.folder));
    const orNothing = (): Promise<Origin | undefined> => fromRegistry().catch(() => undefined);
    if (chosen) {
      const origin = await orNothing() ?? {};
      const named = repositoryOf(origin);
      // A flag is forgotten, while its worktree goes on answering for the release.
      const caveat = named && named.id !== chosen.id && this.#options.repository
        ? `this is from ${chosen.url}, which was named with \`--repo\`; its metadata names ${named.url}`
        : undefined;
      const directory = named?.id === chosen.id ? origin.directory ?? named.directory : undefined;
      return { places: [at(chosen, { ...origin, directory }, { caveat })], foundBy: "user" };
    }

    const installed = await Promise.try(() => ecosystem.locateInstalled?.(release, context)).catch(() => undefined);
    const nearby = repositoryOf(installed);
    if (installed && nearby) {
      return { places: [at(nearby, installed, { fullerOrigin: orNothing })], foundBy: "installed" };
    }

    let origin: Origin | undefined;
    try {
      origin = await fromRegistry();
    } catch (thrown) {
      const repository = repositoryOf({ repository: lastKnown });
      if (!repository) throw thrown;
      this.#session.warn(`${asStudyError(thrown).message}; trying the repository of ${name}'s other versions`);
      return { places: [at(repository, {})], foundBy: "registry" };
    }
    if (!origin) {
      throw new StudyError(`the ${ecosystem.id} registry has no ${name} ${version}`, {
        hint: `check the name, the version and the project's registry settings, or ${NAME_IT}`,
      });
    }
    const repository = repositoryOf(origin);
    if (repository) return { places: [at(repository, origin)], foundBy: "registry" };
    const { problem } = unusable(name, origin.repository);
    if (await this.#session.plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context))) {
      return { places: [], problem };
    }

    const guesses = await (await import("./search.ts")).searchRepositories(this.#session, ecosystem, name, version);
    const places = new Map<string, Sought>();
    for (const guess of guesses) {
      const found = repositoryOf(guess);
      const commits = [...origin.commits ?? [], ...guess.commits ?? []];
      if (!found || places.has(found.id)) continue;
      const caveat = `its metadata names no repository; ${found.url} was found by search`;
      places.set(found.id, at(found, { ...origin, commits }, { needsConfirming: true, caveat }));
    }
    return { places: [...places.values()], foundBy: places.size ? "search" : undefined, problem };
  }

  /** Keeps the registries' answers. This writes to the study folder, so it waits for approval. */
  save(): void {
    for (const [file, origin] of this.#unsaved) writeCache(file, { origin });
    this.#unsaved.clear();
  }

  async #askRegistry(ecosystem: Ecosystem, release: Release, folder: string | undefined): Promise<Origin | undefined> {
    const { plugins, root } = this.#session;
    const context = this.#session.registry(ecosystem.id, folder);
    // Two projects' private registries may each have a package of this name.
    const scope = await plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context))
      ? context.folder
      : context.override;
    const key = JSON.stringify([VERSION, ecosystem.id, release.name, release.version, release.source, scope]);
    const file = `${stateFolder(root)}/cache/origins/${shortHash(key)}.json`;
    const kept = this.#options.refresh ? undefined : readStored<{ origin: Origin }>(file).value?.origin;
    if (kept) return kept;
    const origin = await plugins.call(ecosystem, () => ecosystem.locate(release, context));
    if (origin?.repository) this.#unsaved.set(file, { ...origin, repository: redact(origin.repository) });
    return origin;
  }

  #userRepository(address: string, where: string): Repository {
    const repository = parseUserRepository(address, this.#session.cwd);
    if (repository) return repository;
    throw new UsageError(`${where} names no git repository: \`${address}\``, {
      hint: "give an https, http, ssh or git URL, `owner/name`, or a local path",
    });
  }
}

/** A name and a version go into URLs and paths, and a lock is a stranger's text. */
export function checkRelease(ecosystem: Ecosystem, name: string, version: string): void {
  const problem = ecosystem.nameProblem?.(name) ??
    (/[\p{Cc}\s/\\]|^\.|^$/u.test(version) ? "that is no version" : undefined);
  if (problem) {
    throw new StudyError(`cannot look up \`${name}\` at \`${version}\`: ${problem}`, {
      hint: "check the file that names it",
    });
  }
}

function repositoryOf(origin: Origin | undefined): Repository | undefined {
  return typeof origin?.repository === "string" ? parseRepository(origin.repository) : undefined;
}

function unusable(name: string, address: string | undefined): Located {
  const message = address
    ? `${name}'s repository is given as \`${address.slice(0, 200)}\`, which is not an https, http, ssh or git address`
    : `${name}'s metadata names no repository`;
  return { places: [], problem: new StudyError(message, { hint: NAME_IT }) };
}
