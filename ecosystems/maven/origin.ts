import type { Host, Origin, Repository, XmlElement } from "../../plugin.ts";
import type { Coordinates } from "./coordinates.ts";
import type { Pom } from "./manifest.ts";
import { type Expand, firstReference, pomExpander } from "./properties.ts";

/** Other version control systems, by prefix or by host, and Google Code, which has closed. */
const OTHER_SYSTEM =
  /^scm[:|](?:svn|hg|cvs|bazaar|perforce)[:|]|\.(?:cvs|svn)\.|\bcode\.google\.com\/|\.googlecode\.com\b/i;
const SCM_FIELDS = ["connection", "developerConnection", "url"];

/** What a published POM and its ancestors say of its source: `scm`, then the home page, then the issue tracker. */
export function originOf(lineage: readonly Pom[], host: Host): Origin {
  const scm = nearest(lineage, ["scm"], (element) => SCM_FIELDS.some((field) => element.textAt(field)));
  const links = [["url"], ["issueManagement", "url"]].map((path) => {
    const link = nearest(lineage, path, ({ text }) => text !== "");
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

/** Whether no further ancestor could change what {@linkcode originOf} or {@linkcode relocationOf} says. */
export function isSettled(lineage: readonly Pom[], host: Host): boolean {
  const expand = pomExpander(lineage);
  const isExpanded = ({ children }: XmlElement): boolean => children.every(({ text }) => !firstReference(expand(text)));
  const relocation = lineage[0].root.at("distributionManagement", "relocation");
  if (relocation) return isExpanded(relocation);
  const scm = lineage.map(({ root }) => root.at("scm")).find((element) => element?.children.length);
  return scm !== undefined && isExpanded(scm) && originOf(lineage, host).repository !== undefined;
}

/** Where a release has moved to, if it has. Only the coordinates that changed are written. */
export function relocationOf(lineage: readonly Pom[], from: Coordinates): Coordinates | undefined {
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
 * The nearest such element that speaks of this package. An organisation's parent speaks of itself, unless what it
 * says is a template that its children fill in.
 */
function nearest(
  lineage: readonly Pom[],
  path: readonly string[],
  isFilled: (element: XmlElement) => boolean,
): { pom: Pom; element: XmlElement; expand: Expand } | undefined {
  const outside = lineage.findIndex((pom, index) => index > 0 && !isSameBuild(lineage[index - 1], pom, lineage));
  for (const [index, pom] of lineage.entries()) {
    const element = pom.root.at(...path);
    if (!element || !isFilled(element)) continue;
    if (outside < 0 || index < outside) return { pom, element, expand: pomExpander(lineage, undefined, pom) };
    const [expand, own] = [pomExpander(lineage, undefined, lineage[outside - 1]), pomExpander(lineage.slice(index))];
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
  const isGit = ![connection, developerConnection, url].some((address) => OTHER_SYSTEM.test(address));
  const page = { label: isGit ? "source" : "homepage", url };
  const repository = host.repositoryAmong([
    ...[connection, developerConnection].filter((address) => !OTHER_SYSTEM.test(address))
      .map((address) => ({ label: "source", url: address })),
    page,
  ]);
  // Only the web address can point into a folder.
  const browsed = host.repositoryAmong([page]);
  return repository && { ...repository, directory: browsed?.id === repository.id ? browsed.directory : undefined };
}
