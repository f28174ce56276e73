import type { PackageRequest } from "../../model/mod.ts";
import {
  chooseStored,
  isPresent,
  languageFolder,
  type ReleaseId,
  releaseId,
  releaseKey,
  type StoredRelease,
  withPublishedProof,
} from "../../store/mod.ts";
import { asStudyError, debug, type StudyError } from "../../util/mod.ts";
import { UNCONFIRMED_TAG } from "../fetch/unconfirmed_tags.ts";
import type { Run } from "../run.ts";
import { findRepositories, type Repositories } from "./repositories.ts";
import { findUserChoice } from "./user_choice.ts";
import { settleVersion } from "./version.ts";
import { useMetadataAddress, useWrittenAddress } from "./written_address.ts";

/** A release, with all that can be known before anything is fetched from its repository. */
export interface LocatedRelease extends Repositories {
  readonly request: PackageRequest;
  readonly id: ReleaseId;
  /** The folder under the study folder where its clone, worktree or archive belongs. */
  readonly languageFolder: string;
  /** Says how the version was guessed, if no lockfile or pin gave it. */
  readonly versionWarning?: string;
  /** Its copy in the study folder. If there are `targets` too, they are tried first, for a better match. */
  readonly stored?: StoredRelease;
  /** Why it could not be located at all, as when the registry has no such version. */
  readonly error?: StudyError;
}

/** Locates a package's release, once a run: requests for the same release get the same promise. It writes nothing. */
export function locate(run: Run, request: PackageRequest): Promise<LocatedRelease> {
  return run.located.getOrInsertComputed(releaseKey(requestedId(request)), () => locateRelease(run, request));
}

/** Settles the version, then finds the release in the study folder or else finds its repository. */
export async function locateRelease(run: Run, request: PackageRequest): Promise<LocatedRelease> {
  const { session, options } = run;
  const folder = languageFolder(session, session.ecosystem(request.ecosystem), options.language);
  let release: LocatedRelease = { request, id: requestedId(request), languageFolder: folder, targets: [] };
  try {
    const choice = findUserChoice(session, request, options.repository);
    useWrittenAddress(run, request, choice);
    const otherVersions = run.stored.versions(request);
    const onDisk = otherVersions.flatMap(({ version }) => version ?? []);
    const { version, warning } = await settleVersion(session, request, choice, onDisk);

    const id = releaseId(request, version, choice.override);
    const copies = run.stored.find(id, { repository: choice.repository, languageFolder: options.language && folder })
      .filter(({ entry }) => !options.noWorktree && (entry.kind === "worktree" || !options.noArchive));
    release = { ...release, id, stored: chooseStored(copies, folder), versionWarning: warning };
    if (release.stored && !shouldRetry(run, release.stored)) return release;

    const lastKnown = otherVersions.find(({ match, warnings }) => match === "verified" && !warnings.length)?.repository;
    const found = await findRepositories(run, request, version, choice, lastKnown ?? undefined);
    for (const target of found.targets) useMetadataAddress(run, request, target);
    return { ...release, ...found };
  } catch (thrown) {
    if (!release.stored) return { ...release, error: asStudyError(thrown) };
    debug(`locating ${request.name} again`, thrown);
    return release;
  }
}

/** Whether the study folder has the very release that the project uses. It makes no request. */
export function isOnDisk({ session, options, stored }: Run, request: PackageRequest): boolean {
  const { override } = findUserChoice(session, request, options.repository);
  return stored.find(releaseId(request, request.version ?? request.installed ?? null, override)).some(isPresent);
}

function requestedId(request: PackageRequest): ReleaseId {
  return releaseId(request, request.version ?? request.typed ?? null);
}

/** Whether to look for a better source than the stored one: the host may be back, or the tag may exist by now. */
function shouldRetry({ session, purpose, options: { refresh = false } }: Run, { record }: StoredRelease): boolean {
  if (session.offline) return false;
  if (record.match === "archive") return refresh || record.repository !== null && purpose !== "path";
  if (record.evidence.strategy === UNCONFIRMED_TAG && purpose !== "path") return true;
  const { match, proof } = withPublishedProof(record);
  return refresh && (match === "inferred" || match === "approximate" || proof?.status === "differs");
}
