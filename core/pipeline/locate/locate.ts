import type { Origin, Release, Repository } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import { parseRepository } from "../../io/git_url/address.ts";
import type { LocatedRelease, PackageRequest } from "../../model/release.ts";
import type { FoundBy } from "../../model/result.ts";
import { lazy } from "../../util/concurrency.ts";
import { asStudyError, StudyError } from "../../util/errors.ts";
import { checkRelease } from "./check_release.ts";
import { Origins } from "./origins.ts";
import { type UserChoice, userChoice, userRepository } from "./user_choice.ts";

export interface Located {
  /** The repositories to look in: one, unless a search gave several guesses, or none. */
  readonly places: readonly LocatedRelease[];
  readonly foundBy?: FoundBy;
  /** Why no repository is known for sure. */
  readonly problem?: StudyError;
}

interface LocateOptions {
  /** The user's `--repo`. */
  readonly repository?: string;
  /** Ask the registry even if its answer is cached. */
  readonly refresh?: boolean;
}

const NAME_IT = "name the repository with `--repo <url>`";

/** A release to find, before its repository is known. */
type Quarry = Omit<LocatedRelease, "repository" | "origin">;

/** Finds where releases' source is, by the first that answers: the user, the lock, the disk, the registry, a search. */
export class Locator {
  readonly #session: Session;
  readonly #flag: string | undefined;
  readonly #origins: Origins;

  constructor(session: Session, { repository, refresh = false }: LocateOptions = {}) {
    this.#session = session;
    this.#flag = repository;
    this.#origins = new Origins(session, refresh);
    if (repository !== undefined) userRepository(session, repository, "`--repo`");
  }

  userChoice(pkg: Pick<PackageRequest, "ecosystem" | "name">): UserChoice {
    return userChoice(this.#session, pkg, this.#flag);
  }

  /** `lastKnown` is the repository of another of its versions in the study folder, for when the registry is down. */
  async locate(wanted: PackageRequest, version: string | null, lastKnown?: string): Promise<Located> {
    const { name, source, checksums, folder } = wanted;
    const ecosystem = this.#session.ecosystem(wanted.ecosystem);
    const { repository: chosen, override } = this.userChoice(wanted);
    const quarry = { ecosystem, name, version, override, pin: source?.kind === "git" ? source : undefined };
    if (quarry.pin || version === null || source?.kind === "url") return withoutRegistry(quarry, chosen);
    checkRelease(ecosystem, name, version);

    const release: Release = { name, version, source, checksums };
    const context = this.#session.registry(ecosystem.id, folder);
    const fromRegistry = lazy(() => this.#origins.of(ecosystem, release, context));
    const orNothing = (): Promise<Origin | undefined> => fromRegistry().catch(() => undefined);
    if (chosen) return this.#asChosen(quarry, chosen, await orNothing() ?? {});

    const installed = await Promise.try(() => ecosystem.locateInstalled?.(release, context)).catch(() => undefined);
    const nearby = repositoryOf(installed);
    if (nearby) return foundAt({ ...quarry, fetchRegistryOrigin: orNothing }, "installed", nearby, installed);

    let origin: Origin | undefined;
    try {
      origin = await fromRegistry();
    } catch (thrown) {
      const repository = repositoryOf({ repository: lastKnown });
      if (!repository) throw thrown;
      this.#session.warn(`${asStudyError(thrown).message}; trying the repository of ${name}'s other versions`);
      return foundAt(quarry, "registry", repository);
    }
    if (!origin) {
      throw new StudyError(`the ${ecosystem.id} registry has no ${name} ${version}`, {
        hint: `check the name, the version and the project's registry settings, or ${NAME_IT}`,
      });
    }
    const repository = repositoryOf(origin);
    if (repository) return foundAt(quarry, "registry", repository, origin);
    const isPrivate = await this.#session.plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context));
    const places = isPrivate ? [] : await this.#search(quarry, version, origin);
    return { ...unusable(name, origin.repository), places, foundBy: places.length ? "search" : undefined };
  }

  /** Keeps the registries' answers. This writes to the study folder, so it waits for approval. */
  save(): void {
    this.#origins.save();
  }

  #asChosen(quarry: Quarry, chosen: Repository, origin: Origin): Located {
    const named = repositoryOf(origin);
    // A flag is forgotten, while its worktree goes on answering for the release.
    const caveat = named && named.id !== chosen.id && this.#flag
      ? `this is from ${chosen.url}, which was named with \`--repo\`; its metadata names ${named.url}`
      : undefined;
    const directory = named?.id === chosen.id ? origin.directory ?? named.directory : undefined;
    return foundAt({ ...quarry, repositoryWarning: caveat }, "user", chosen, { ...origin, directory });
  }

  async #search(quarry: Quarry, version: string, origin: Origin): Promise<LocatedRelease[]> {
    const { searchRepositories } = await import("./search.ts");
    const places = new Map<string, LocatedRelease>();
    for (const guess of await searchRepositories(this.#session, quarry.ecosystem, quarry.name, version)) {
      const repository = repositoryOf(guess);
      if (!repository || places.has(repository.id)) continue;
      places.set(repository.id, {
        ...quarry,
        repository,
        origin: { ...origin, commits: [...origin.commits ?? [], ...guess.commits ?? []] },
        isGuessed: true,
        repositoryWarning: `its metadata names no repository; ${repository.url} was found by search`,
      });
    }
    return [...places.values()];
  }
}

/** For a dependency that is installed from git or from a URL. */
function withoutRegistry(quarry: Quarry, chosen: Repository | undefined): Located {
  const { name, version, pin } = quarry;
  if (chosen && (pin || version !== null)) return foundAt(quarry, "user", chosen);
  if (pin) {
    const repository = parseRepository(pin.url);
    return repository ? foundAt(quarry, "lock", repository) : unusable(name, pin.url);
  }
  const problem = new StudyError(`${name} is installed from a URL, not from a repository`, { hint: NAME_IT });
  return { places: [], problem };
}

function foundAt(quarry: Quarry, foundBy: FoundBy, repository: Repository, origin: Origin = {}): Located {
  return { places: [{ ...quarry, repository, origin }], foundBy };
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
