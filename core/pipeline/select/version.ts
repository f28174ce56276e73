import type { Listing, VersionScheme } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import type { PackageRequest } from "../../model/release.ts";
import { formatSpec } from "../../model/spec.ts";
import { StudyError } from "../../util/errors.ts";

/** The version to fetch, and the doubt to show if nothing settles it. */
interface Settled {
  /** `null` only for a dependency that is not from a registry. */
  readonly version: string | null;
  readonly warning?: string;
}

/** Where else to learn of a package's versions, when the registry gives no listing. */
interface OtherVersions {
  /** Those in the study folder. */
  readonly onDisk: readonly string[];
  /** Those that its repository's tags name. */
  tagged(): Promise<readonly string[]>;
}

/** The lock's, the pin's or the user's version; else a guess, which says how it was made. */
export async function settleVersion(session: Session, wanted: PackageRequest, others: OtherVersions): Promise<Settled> {
  const { version, typed, installed, source } = wanted;
  if (version !== null || source && source.kind !== "registry") return { version };
  if (installed) return guess(wanted, installed, "it is the installed copy's");
  // Three numbers are one version in every scheme, and loading a scheme takes time.
  if (typed && (/^v?\d+\.\d+\.\d+$/.test(typed) || others.onDisk.includes(typed))) return { version: typed };
  const scheme = await session.ecosystem(wanted.ecosystem).versions(session.host);
  return typed && scheme.isExact(typed) ? { version: typed } : guessInRange(session, wanted, scheme, others);
}

/** The lowest version of a project's range, and the newest of one that the user typed. */
async function guessInRange(
  session: Session,
  wanted: PackageRequest,
  scheme: VersionScheme,
  others: OtherVersions,
): Promise<Settled> {
  const range = wanted.typed ?? wanted.constraint ?? undefined;
  const floor = wanted.typed === undefined && range !== undefined ? scheme.lowest(range) : undefined;
  const end = floor ? "lowest" : "newest";
  const how = range ? `it is the ${end} that \`${range}\` allows` : "it is the newest";
  if (floor && others.onDisk.includes(floor)) return guess(wanted, floor, how);
  let listing: Listing;
  try {
    listing = await listReleases(session, wanted);
  } catch (error) {
    const among = (versions: readonly string[]): string | undefined =>
      pickVersion({ releases: versions.map((version) => ({ version })) }, scheme, range, end);
    const tagged = among(await others.tagged().catch(() => []));
    session.signal.throwIfAborted();
    if (tagged) return guess(wanted, tagged, `no registry lists its versions, and of its repository's tags ${how}`);
    if (floor) return guess(wanted, floor, how);
    const kept = among(others.onDisk);
    if (kept) return guess(wanted, kept, "the registry could not be asked, and it is the newest in the study folder");
    throw error;
  }
  const picked = pickVersion(listing, scheme, range, end);
  if (picked) return guess(wanted, picked, how);
  const example = formatSpec({ ...wanted, version: newestOf(listing, scheme) ?? "<version>" });
  throw new StudyError(`no published version of ${wanted.name} fits \`${range ?? "*"}\``, {
    hint: `name one, as in \`study-deps ${example}\``,
  });
}

function guess({ project, typed }: PackageRequest, version: string, how: string): Settled {
  const why = project || !typed ? "no lockfile or pin settles the version" : `\`${typed}\` is not one version`;
  return { version, warning: `${why}, so ${version} is a guess: ${how}` };
}

/** The package's published versions. Throws if the registry has no such package. */
export async function listReleases(
  session: Session,
  wanted: Pick<PackageRequest, "ecosystem" | "name" | "source" | "folder">,
): Promise<Listing> {
  const ecosystem = session.ecosystem(wanted.ecosystem);
  const listing = await session.plugins.call(
    ecosystem,
    () => ecosystem.releases(wanted, session.registry(ecosystem.id, wanted.folder)),
  );
  if (listing) return listing;
  throw new StudyError(`the ${ecosystem.id} registry has no package named ${wanted.name}`, {
    hint: "check the name, and the project's registry settings",
  });
}

/** The registry's own choice of newest, else the highest final release that is not withdrawn. */
export function newestOf(listing: Listing, scheme: VersionScheme): string | undefined {
  return pickVersion(listing, scheme, undefined, "newest");
}

/** A published version for a range or a label, preferring final releases that are not yanked. */
export function pickVersion(
  { releases, labels = {} }: Listing,
  scheme: VersionScheme,
  range: string | undefined,
  end: "lowest" | "newest",
): string | undefined {
  if (range !== undefined && Object.hasOwn(labels, range)) return labels[range];
  const fits = (version: string): boolean => !range || range === "latest" || scheme.satisfies(version, range) === true;
  if (end === "newest" && labels.latest && fits(labels.latest)) return labels.latest;
  const fitting = releases.filter(({ version }) => fits(version));
  const available = fitting.filter(({ withdrawn }) => withdrawn?.kind !== "yanked" && withdrawn?.kind !== "retracted");
  const floor = end === "lowest" && range ? scheme.lowest(range) : undefined;
  const final = available.filter(({ version }) => version === floor || !scheme.isPrerelease(version));
  const best = [final, available].find((some) => some.length) ?? fitting;
  const sorted = best.map(({ version }) => version).sort((a, b) => scheme.compare(a, b));
  return end === "lowest" ? sorted[0] : sorted.at(-1);
}
