import type { Host, Origin, Release, Repository, XmlElement } from "../../plugin.ts";
import { type Coordinates, formatCoordinates, packageName, toCoordinates } from "./coordinates.ts";
import { loadLineage, type ParentFinder, type Pom } from "./manifest.ts";
import { type Expand, expandCoordinates, firstReference, pomExpander } from "./properties.ts";

/** Loads a published POM from a cache or a repository. */
export type PomLoader = (coordinates: Coordinates) => Promise<Pom | undefined>;

/** An address that is not git's: another version control system, or Google Code, which has closed. */
const NOT_GIT = /^scm[:|](?:svn|hg|cvs|bazaar|perforce)[:|]|\.(?:cvs|svn)\.|\bcode\.google\.com\/|\.googlecode\.com\b/i;
const SCM_FIELDS = ["connection", "developerConnection", "url"];

/** Ends a chain of relocations that a repository could extend forever. */
export const MAX_RELOCATIONS = 8;

/** The origin that a POM and its ancestors state: from `<scm>`, else from the home page or the issue tracker. */
function originFromLineage(lineage: readonly Pom[], host: Host): Origin {
  const scm = findInherited(lineage, ["scm"], (element) => SCM_FIELDS.some((field) => element.textAt(field)));
  const links = [["url"], ["issueManagement", "url"]].map((path) => {
    const link = findInherited(lineage, path, ({ text }) => text !== "");
    return { label: path[0], url: link?.expand(link.element.text) };
  });
  const repository = (scm && scmRepository(scm.element, scm.expand, host)) ?? host.repositoryAmong(links);
  const tag = scm?.expand(scm.element.textAt("tag") ?? "");
  return {
    ...(repository && { repository: repository.url }),
    ...(repository?.directory && scm?.pom === lineage[0] && { directory: repository.directory }),
    ...(tag && !/^(?:HEAD|master|main|trunk)$/.test(tag) && !firstReference(tag) && { tag }),
  };
}

/** Whether the origin or relocation is fully known, so that no more ancestors need to be loaded. */
function hasAllOriginFields(lineage: readonly Pom[], host: Host): boolean {
  const expand = pomExpander(lineage);
  const isExpanded = ({ children }: XmlElement): boolean => children.every(({ text }) => !firstReference(expand(text)));
  const relocation = lineage[0].root.at("distributionManagement", "relocation");
  if (relocation) return isExpanded(relocation);
  const scm = lineage.map(({ root }) => root.at("scm")).find((element) => element?.children.length);
  return scm !== undefined && isExpanded(scm) && originFromLineage(lineage, host).repository !== undefined;
}

/** The coordinates that a release has moved to, if it has. `<relocation>` lists only the parts that changed. */
export function relocationTarget(lineage: readonly Pom[], from: Coordinates): Coordinates | undefined {
  const relocation = lineage[0].root.at("distributionManagement", "relocation");
  if (!relocation) return undefined;
  const expand = pomExpander(lineage);
  const to = {
    group: expand(relocation.textAt("groupId") ?? from.group),
    artifact: expand(relocation.textAt("artifactId") ?? from.artifact),
    version: expand(relocation.textAt("version") ?? from.version),
  };
  return to.group === from.group && to.artifact === from.artifact && to.version === from.version ? undefined : to;
}

/**
 * The nearest element at `path` that describes this package. In a parent from another build, such as an organisation's,
 * the element describes that parent, unless it uses properties that the child fills in.
 */
function findInherited(
  lineage: readonly Pom[],
  path: readonly string[],
  hasValue: (element: XmlElement) => boolean,
): { pom: Pom; element: XmlElement; expand: Expand } | undefined {
  const firstExternal = lineage.findIndex((pom, index) => index > 0 && !isSameBuild(lineage[index - 1], pom, lineage));
  for (const [index, pom] of lineage.entries()) {
    const element = pom.root.at(...path);
    if (!element || !hasValue(element)) continue;
    if (firstExternal < 0 || index < firstExternal) {
      return { pom, element, expand: pomExpander(lineage, undefined, pom) };
    }
    const expand = pomExpander(lineage, undefined, lineage[firstExternal - 1]);
    const own = pomExpander(lineage.slice(index));
    const addresses = [element.text, ...SCM_FIELDS.map((field) => element.textAt(field) ?? "")];
    return addresses.some((address) => expand(address) !== own(address)) ? { pom, element, expand } : undefined;
  }
  return undefined;
}

/** A parent is built with its child if they share a version, or if it lists a module that could be the child. */
function isSameBuild(child: Pom, parent: Pom, lineage: readonly Pom[]): boolean {
  const expand = pomExpander(lineage);
  return expand(child.version) === expand(parent.version) ||
    parent.modules.some(({ text }) => child.artifact.endsWith(text.split("/").findLast(Boolean) ?? text));
}

function scmRepository(scm: XmlElement, expand: Expand, host: Host): Repository | undefined {
  const [connection, developerConnection, url] = SCM_FIELDS.map((field) => expand(scm.textAt(field) ?? ""));
  const isGit = ![connection, developerConnection, url].some((address) => NOT_GIT.test(address));
  const page = { label: isGit ? "source" : "homepage", url };
  const repository = host.repositoryAmong([
    ...[connection, developerConnection].filter((address) => !NOT_GIT.test(address))
      .map((address) => ({ label: "source", url: address })),
    page,
  ]);
  // Only `<url>` can point to a folder inside the repository.
  const browsed = host.repositoryAmong([page]);
  return repository && { ...repository, directory: browsed?.id === repository.id ? browsed.directory : undefined };
}

/** Follows a release's relocations, and returns the origin of the last POM. */
export async function loadOrigin(
  release: Release,
  load: PomLoader,
  loadParent: PomLoader,
  host: Host,
): Promise<Origin | undefined> {
  const asked = toCoordinates(release);
  const end = await followRelocations(asked, host, load, loadParent);
  if (!end) return undefined;
  const { coordinates, lineage } = end;
  const movedTo = { name: packageName(coordinates), version: coordinates.version };
  return {
    ...originFromLineage(lineage, host),
    ...(formatCoordinates(coordinates) !== formatCoordinates(asked) && { movedTo }),
  };
}

/**
 * Returns the release at the end of the relocations. A relocation to a POM that does not exist is ignored. With
 * `loadParent`, the lineage has as many ancestors as its origin needs.
 */
export async function followRelocations(
  start: Coordinates,
  host: Host,
  load: PomLoader,
  loadParent?: PomLoader,
): Promise<{ coordinates: Coordinates; lineage: Pom[] } | undefined> {
  const findParent: ParentFinder = async (parent, below) =>
    await loadParent?.(expandCoordinates(parent, pomExpander(below)));
  let end: { coordinates: Coordinates; lineage: Pom[] } | undefined;
  let coordinates: Coordinates | undefined = start;
  const seen = new Set<string>();
  while (coordinates && !seen.has(formatCoordinates(coordinates))) {
    if (seen.size > MAX_RELOCATIONS) {
      throw host.error(
        `the chain from ${formatCoordinates(start)} is over the limit of ${MAX_RELOCATIONS} relocations`,
        `ask for ${formatCoordinates(coordinates)}, where it leads next, or name the repository with \`--repo\``,
      );
    }
    seen.add(formatCoordinates(coordinates));
    const pom = await load(coordinates);
    if (!pom) break;
    end = { coordinates, lineage: await loadLineage(pom, findParent, (lineage) => hasAllOriginFields(lineage, host)) };
    coordinates = relocationTarget(end.lineage, coordinates);
  }
  return end;
}
