import type { Listing, VersionScheme } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { parseRepository } from "../../io/mod.ts";
import { formatSpec, type PackageRequest } from "../../model/mod.ts";
import { debug, ignore, StudyError } from "../../util/mod.ts";
import { Remote } from "../fetch/remote.ts";
import { tagIndex, tagQuery } from "../match/tag_query.ts";
import { listReleases, newestVersion, pickVersion } from "../select/listing.ts";
import type { UserChoice } from "./user_choice.ts";

interface SettledVersion {
  /** `null` only for a git or URL dependency. */
  readonly version: string | null;
  /** Says how the version was guessed, if it was. */
  readonly warning?: string;
}

/**
 * The version that the lockfile, an exact pin or the user gives; failing those, a guess with a warning. `onDisk` are
 * the package's versions in the study folder.
 */
export async function settleVersion(
  session: Session,
  request: PackageRequest,
  choice: UserChoice,
  onDisk: readonly string[],
): Promise<SettledVersion> {
  const { version, typed, installed, source } = request;
  if (version !== null || source && source.kind !== "registry") return { version };
  if (installed) return guess(request, installed, "it is the installed copy's");
  // Three numbers are an exact version in every scheme, and loading a scheme takes time.
  if (typed && (/^v?\d+\.\d+\.\d+$/.test(typed) || onDisk.includes(typed))) return { version: typed };
  const scheme = await session.ecosystem(request.ecosystem).versions(session.host);
  if (typed && scheme.isExact(typed)) return { version: typed };
  return guessInRange(session, request, scheme, choice, onDisk);
}

/** Takes the lowest version of a range in the project, and the newest of a range that the user typed. */
async function guessInRange(
  session: Session,
  request: PackageRequest,
  scheme: VersionScheme,
  choice: UserChoice,
  onDisk: readonly string[],
): Promise<SettledVersion> {
  const range = request.typed ?? request.constraint ?? undefined;
  const floor = request.typed === undefined && range !== undefined ? scheme.lowest(range) : undefined;
  const end = floor ? "lowest" : "newest";
  const how = range ? `it is the ${end} that \`${range}\` allows` : "it is the newest";
  if (floor && onDisk.includes(floor)) return guess(request, floor, how);
  let listing: Listing;
  try {
    listing = await listReleases(session, request);
  } catch (error) {
    debug(`listing the versions of ${request.name}`, error);
    const pickFrom = (versions: readonly string[] = []): string | undefined =>
      pickVersion({ releases: versions.map((version) => ({ version })) }, scheme, range, end);
    const tagged = pickFrom(await listTagged(session, request, choice).catch(ignore(`listing ${request.name}'s tags`)));
    session.signal.throwIfAborted();
    if (tagged) return guess(request, tagged, `no registry lists its versions; among its repository's tags, ${how}`);
    if (floor) return guess(request, floor, how);
    const stored = pickFrom(onDisk);
    if (!stored) throw error;
    return guess(request, stored, "the registry could not be asked, and it is the newest in the study folder");
  }
  if (listing.incomplete) session.warn(listing.incomplete);
  const picked = pickVersion(listing, scheme, range, end);
  if (picked) return guess(request, picked, how);
  const example = formatSpec({ ...request, version: newestVersion(listing, scheme) ?? "<version>" });
  throw new StudyError(`no published version of ${request.name} fits \`${range ?? "*"}\``, {
    hint: `name one, as in \`study-deps ${example}\``,
  });
}

function guess({ project, typed }: PackageRequest, version: string, how: string): SettledVersion {
  const why = project || !typed ? "no lockfile or pin settles the version" : `\`${typed}\` is not one version`;
  return { version, warning: `${why}, so ${version} is a guess: ${how}` };
}

/** The versions in a repository's tags. It needs a repository that the user named, or that the package's name gives. */
async function listTagged(session: Session, request: PackageRequest, choice: UserChoice): Promise<string[]> {
  const ecosystem = session.ecosystem(request.ecosystem);
  const context = session.registry(ecosystem.id, request.folder);
  const rule = await session.plugins.call(ecosystem, () => ecosystem.releaseTags?.(request, context));
  const repository = choice.repository ?? (rule && parseRepository(rule.repository));
  if (!repository) return [];
  const refs = await new Remote(session, repository, choice.written).list({ near: session.root });
  if (rule) return [...refs.tags.keys()].flatMap((tag) => rule.versionOf(tag) ?? []);
  const { name } = request;
  const query = tagQuery({ ecosystem, name, version: null, repository, origin: {}, override: choice.override });
  return tagIndex(refs).nearest(query, Infinity).map(({ version }) => ecosystem.normalizeVersion?.(version) ?? version);
}
