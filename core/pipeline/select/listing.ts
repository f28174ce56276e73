import type { Listing, VersionScheme } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import type { PackageRequest } from "../../model/mod.ts";
import { StudyError } from "../../util/mod.ts";

/** Asks the registry for a package's versions. Throws if the registry has no such package. */
export async function listReleases(
  session: Session,
  request: Pick<PackageRequest, "ecosystem" | "name" | "source" | "folder">,
): Promise<Listing> {
  const ecosystem = session.ecosystem(request.ecosystem);
  const listing = await session.plugins.call(
    ecosystem,
    () => ecosystem.releases(request, session.registry(ecosystem.id, request.folder)),
  );
  if (listing) return listing;
  throw new StudyError(`the ${ecosystem.id} registry has no package named ${request.name}`, {
    hint: "check the name, and the project's registry settings",
  });
}

/** The version that the registry labels `latest`, else the highest final release that is not withdrawn. */
export function newestVersion(listing: Listing, scheme: VersionScheme): string | undefined {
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
