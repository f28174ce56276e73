import type { Session } from "../context/session.ts";
import type { PackageRequest } from "../model/release.ts";
import type { Choices } from "../model/result.ts";
import { languageFolder } from "../store/layout.ts";
import { bestOf, identityOf, type ReleaseId, type StoredRelease, type StoredReleases } from "../store/releases.ts";
import { asStudyError, type StudyError } from "../util/errors.ts";
import type { Located, Locator } from "./locate/locate.ts";
import { settleVersion } from "./select/version.ts";

/** One package, with all that can be known of it before anything is fetched. */
export interface Step {
  readonly wanted: PackageRequest;
  readonly identity: ReleaseId;
  /** The language folder. */
  readonly parent: string;
  /** The doubt about its version, if nothing settles that. */
  readonly guess?: string;
  /** What the study folder has of it already. With `located` too, something better is to be tried for. */
  readonly held?: StoredRelease;
  readonly located?: Located;
  readonly failure?: StudyError;
}

export interface Planning {
  readonly session: Session;
  readonly choices: Choices;
  readonly holdings: StoredReleases;
  readonly locator: Locator;
}

/** Settles a package's version, and finds it on disk or else its repository. It writes nothing, and never throws. */
export async function prepareStep(
  { session, choices, holdings, locator }: Planning,
  wanted: PackageRequest,
): Promise<Step> {
  const parent = languageFolder(session, session.ecosystem(wanted.ecosystem), choices.language);
  let step: Step = { wanted, parent, identity: identityOf(wanted, wanted.version ?? wanted.typed ?? null) };
  try {
    const { repository, override } = locator.userChoice(wanted);
    const others = holdings.of(wanted).map(({ record }) => record);
    const { version, warning } = await settleVersion(session, wanted, {
      onDisk: others.flatMap(({ version }) => version ?? []),
      tagged: async () =>
        (await import("./locate/tagged_versions.ts")).taggedVersions(session, wanted, { repository, override }),
    });
    const identity = identityOf(wanted, version, override);
    const usable = holdings.find(identity, { repository, parent: choices.language && parent })
      .filter(({ worktree }) => !choices.noWorktree && (worktree || !choices.noArchive));
    const held = bestOf(usable, parent);
    step = { wanted, parent, identity, held, guess: warning };
    if (held && !isWorthAnotherTry(held, choices, session)) return step;
    const lastKnown = others.find((record) => record.match === "verified" && !record.warnings.length)?.repository;
    return { ...step, located: await locator.locate(wanted, version, lastKnown ?? undefined) };
  } catch (thrown) {
    return step.held ? step : { ...step, failure: asStudyError(thrown) };
  }
}

/** A repository that failed may be back, and one without the tag may have it now. `path` takes what there is. */
function isWorthAnotherTry({ record }: StoredRelease, { refresh, isLookup }: Choices, { offline }: Session): boolean {
  if (offline) return false;
  if (record.match === "archive") return refresh === true || record.repository !== null && !isLookup;
  return refresh === true && (record.match === "inferred" || record.match === "approximate");
}
