import type { Ecosystem, Origin, RegistryContext, Release, Repository } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { parseGitRemote, parseRepository } from "../../io/mod.ts";
import { checkReleaseName, type FoundBy, type MatchTarget, type PackageRequest } from "../../model/mod.ts";
import { asStudyError, ignore, lazy, StudyError } from "../../util/mod.ts";
import type { Run } from "../run.ts";
import type { UserChoice } from "./user_choice.ts";

/** Where to look for a release's commit. */
export interface Repositories {
  /** The release in each repository to try. There are several only if a search gave several guesses. */
  readonly targets: readonly MatchTarget[];
  readonly foundBy?: FoundBy;
  /** Why no repository is known, other than by guessing. */
  readonly noRepository?: StudyError;
}

/** A target whose repository is still to be found. */
type PartialTarget = Omit<MatchTarget, "repository" | "origin">;

const REPO_HINT = "name the repository with `--repo <url>`";

/** An address from a manifest can be any length, and this is enough to recognise it in a message. */
const MAX_SHOWN_ADDRESS = 200;

/**
 * Finds a release's repository from the first of these that names one: the user, the lockfile, the installed copy, the
 * registry, a search. `lastKnown` is the repository of its other stored versions, for when the registry is down.
 */
export async function findRepositories(
  run: Run,
  request: PackageRequest,
  version: string | null,
  choice: UserChoice,
  lastKnown?: string,
): Promise<Repositories> {
  const { session, options, origins } = run;
  const { name, source, checksums } = request;
  const ecosystem = session.ecosystem(request.ecosystem);
  const pin = source?.kind === "git" ? source : undefined;
  const target: PartialTarget = { ecosystem, name, version, pin, override: choice.override };
  if (pin || version === null || source?.kind === "url") return withoutRegistry(target, choice.repository);
  checkReleaseName(ecosystem, name, version);

  const release: Release = { name, version, source, checksums };
  const context = session.registry(ecosystem.id, request.folder);
  const askRegistry = lazy(() => origins.fetch(ecosystem, release, context));
  const tryRegistry = (): Promise<Origin | undefined> =>
    askRegistry().catch(ignore(`asking the registry for more on ${name}`));
  if (choice.repository) {
    return fromUser(target, choice.repository, await tryRegistry() ?? {}, options.repository !== undefined);
  }

  const installed = await readInstalled(session, ecosystem, release, context);
  const ofInstalled = parseOrigin(installed);
  if (ofInstalled) return found({ ...target, fetchRegistryOrigin: tryRegistry }, "installed", ofInstalled, installed);

  let origin: Origin | undefined;
  try {
    origin = await askRegistry();
  } catch (thrown) {
    const repository = parseOrigin({ repository: lastKnown });
    if (!repository) throw thrown;
    session.warn(`${asStudyError(thrown).message}; trying the repository of ${name}'s other versions`);
    return found(target, "registry", repository);
  }
  const repository = parseOrigin(origin);
  if (!origin || origin.isUnlisted) {
    const missing = new StudyError(`the ${ecosystem.id} registry has no ${name} ${version}`, {
      hint: `check the name, the version and the project's registry settings, or ${REPO_HINT}`,
    });
    if (!origin || !repository) throw missing;
    return (await import("./unlisted.ts")).findUnlisted(run, request, { ...target, repository, origin }, missing);
  }
  return repository ? found(target, "registry", repository, origin) : search(session, target, release, context, origin);
}

/** For a dependency that is installed from git or from a URL. */
function withoutRegistry(target: PartialTarget, chosen: Repository | undefined): Repositories {
  const { name, version, pin } = target;
  if (chosen && (pin || version !== null)) return found(target, "user", chosen);
  if (!pin) return notFound([`${name} is installed from a URL, not from a repository`]);
  const repository = parseGitRemote(pin.url);
  return repository ? found(target, "lock", repository) : notFound([describeUnusable(name, pin.url)]);
}

function fromUser(target: PartialTarget, chosen: Repository, origin: Origin, isFlag: boolean): Repositories {
  const named = parseOrigin(origin);
  // `--repo` applies to one run, but later runs reuse the worktree, so store a warning with it.
  const repositoryWarning = named && named.id !== chosen.id && isFlag
    ? `this is from ${chosen.url}, which was named with \`--repo\`; its metadata names ${named.url}`
    : undefined;
  const directory = named?.id === chosen.id ? origin.directory ?? named.directory : undefined;
  return found({ ...target, repositoryWarning }, "user", chosen, { ...origin, directory });
}

/** If the plugin fails here, the registry can still answer. */
async function readInstalled(
  session: Session,
  ecosystem: Ecosystem,
  release: Release,
  context: RegistryContext,
): Promise<Origin | undefined> {
  try {
    return await session.plugins.call(ecosystem, () => ecosystem.locateInstalled?.(release, context));
  } catch (thrown) {
    session.signal.throwIfAborted();
    const { message, hint } = asStudyError(thrown);
    session.warn(`the installed copy of ${release.name} could not be read: ${message}`, hint);
    return undefined;
  }
}

/** A search sends the name to outside services, so it is made only if the plugin says that the package is public. */
async function search(
  session: Session,
  target: PartialTarget,
  release: Release,
  context: RegistryContext,
  origin: Origin,
): Promise<Repositories> {
  const { ecosystem } = target;
  const reason = describeUnusable(release.name, origin.repository);
  const isPrivate = await session.plugins.call(ecosystem, () => ecosystem.isPrivate?.(release, context));
  if (isPrivate) return notFound([reason]);
  if (isPrivate !== false) {
    return notFound([reason, `it was not searched for, as the ${ecosystem.id} plugin cannot tell if it is private`]);
  }

  const { guesses, failures } = await (await import("./search.ts")).searchRepositories(session, ecosystem, release);
  const targets = new Map<string, MatchTarget>();
  for (const guess of guesses) {
    const repository = parseOrigin(guess);
    if (!repository || targets.has(repository.id)) continue;
    targets.set(repository.id, {
      ...target,
      repository,
      origin: { ...origin, commits: [...origin.commits ?? [], ...guess.commits ?? []] },
      isGuessed: true,
      repositoryWarning: `its metadata names no repository; ${repository.url} was found by search`,
    });
  }
  const foundBy = targets.size ? "search" : undefined;
  return { ...notFound([reason, ...failures]), targets: [...targets.values()], foundBy };
}

function found(target: PartialTarget, foundBy: FoundBy, repository: Repository, origin: Origin = {}): Repositories {
  return { targets: [{ ...target, repository, origin }], foundBy };
}

function notFound(reasons: readonly string[]): Repositories {
  return { targets: [], noRepository: new StudyError(reasons.join("\n"), { hint: REPO_HINT }) };
}

function parseOrigin(origin: Origin | undefined): Repository | undefined {
  return typeof origin?.repository === "string" ? parseRepository(origin.repository) : undefined;
}

function describeUnusable(name: string, address: string | undefined): string {
  if (!address) return `${name}'s metadata names no repository`;
  const shown = address.slice(0, MAX_SHOWN_ADDRESS);
  return `${name}'s repository is given as \`${shown}\`, which is not an https, http, ssh or git address`;
}
