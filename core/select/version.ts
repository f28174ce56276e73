import type { Listing, VersionScheme } from "../api/mod.ts";
import { StudyError } from "../errors.ts";
import type { Session } from "../session.ts";
import type { Wanted } from "./select.ts";
import { formatSpec } from "./spec.ts";

/** The version to fetch, and the doubt to show if nothing settles it. */
export interface Settled {
  /** `null` only for a dependency that is not from a registry. */
  readonly version: string | null;
  readonly warning?: string;
}

/** `onDisk` are the package's versions in the study folder, for when the registry cannot be asked. */
export async function settleVersion(
  session: Session,
  wanted: Wanted,
  onDisk: readonly string[] = [],
): Promise<Settled> {
  const { version, typed, installed, source } = wanted;
  if (version !== null || source && source.kind !== "registry") return { version };
  const guess = (version: string, how: string): Settled => ({
    version,
    warning: `${
      wanted.project || !typed ? "no lockfile or pin settles the version" : `\`${typed}\` is not one version`
    }, so ${version} is a guess: ${how}`,
  });
  if (installed) return guess(installed, "it is the installed copy's");
  // Three numbers are one version in every scheme, and loading a scheme takes time.
  if (typed && (/^v?\d+\.\d+\.\d+$/.test(typed) || onDisk.includes(typed))) return { version: typed };
  const scheme = await session.ecosystem(wanted.ecosystem).versions(session.host);
  if (typed && scheme.isExact(typed)) return { version: typed };

  const range = typed ?? wanted.constraint ?? undefined;
  const floor = typed === undefined && range !== undefined ? scheme.lowest(range) : undefined;
  const lowest = `it is the lowest that \`${range}\` allows`;
  if (floor && onDisk.includes(floor)) return guess(floor, lowest);
  let listing: Listing;
  try {
    listing = await listReleases(session, wanted);
  } catch (error) {
    session.signal.throwIfAborted();
    if (floor) return guess(floor, lowest);
    const kept = pickVersion({ releases: onDisk.map((version) => ({ version })) }, scheme, range, "newest");
    if (kept) return guess(kept, "the registry could not be asked, and it is the newest in the study folder");
    throw error;
  }
  const picked = pickVersion(listing, scheme, range, floor ? "lowest" : "newest");
  if (picked) {
    return guess(picked, floor ? lowest : range ? `it is the newest that \`${range}\` allows` : "it is the newest");
  }
  throw new StudyError(`no published version of ${wanted.name} fits \`${range ?? "*"}\``, {
    hint: `name one, as in \`study-deps ${
      formatSpec({ ...wanted, version: newestOf(listing, scheme) ?? "<version>" })
    }\``,
  });
}

/** The package's published versions. Throws if the registry has no such package. */
export async function listReleases(
  session: Session,
  wanted: Pick<Wanted, "ecosystem" | "name" | "source" | "folder">,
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
  const sorted = ([final, available].find((some) => some.length) ?? fitting).map(({ version }) => version).sort((
    a,
    b,
  ) => scheme.compare(a, b));
  return end === "lowest" ? sorted[0] : sorted.at(-1);
}
