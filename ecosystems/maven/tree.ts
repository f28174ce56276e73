import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { type Coordinates, labelOf, nameOf } from "./coordinates.ts";
import { isParent, lineageOf, LocalPoms } from "./lineage.ts";
import type { Parent, Pom } from "./manifest.ts";
import { identityOf } from "./models.ts";
import { nameProblem } from "./names.ts";
import { configuredProperties, firstReference, pomExpander } from "./properties.ts";
import { isSnapshot, mavenVersions } from "./versions.ts";

/** Versions that stand in until a release job sets the real one: `HEAD-SNAPSHOT`, `999-SNAPSHOT`, `0-SNAPSHOT`. */
const PLACEHOLDER = /^(?:\D+|9{3,}\b.*|0(?:\.0)*-)SNAPSHOT$|\bHEAD\b/;

/** What a POM or a Gradle build file declares. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  if (posix.basename(manifest) !== "pom.xml") {
    return (await import("./gradle/tree.ts")).readGradleProject(manifest, tree, wanted);
  }
  const local = new LocalPoms(tree);
  const pom = await local.at(manifest);
  if (!pom?.artifact) return [];

  const isComputed = !pom.version || firstReference(`${nameOf(pom)}${pom.version}`) !== undefined;
  const isOther = !firstReference(pom.artifact) && !wanted.endsWith(`:${pom.artifact}`);
  const defined = isComputed && !isOther ? await configuredProperties(tree, posix.dirname(manifest)) : undefined;
  const identity = (lineage: readonly Pom[]): Coordinates =>
    identityOf({ lineage, expand: pomExpander(lineage, defined) });
  const isKnown = (lineage: readonly Pom[]): boolean => isOther || !firstReference(labelOf(identity(lineage)));
  const found = identity(await lineageOf(pom, (parent, below) => parentInTree(parent, below, local), isKnown));

  // A release job passes its own value for a property that makes a snapshot.
  const isOpen = PLACEHOLDER.test(found.version) || (firstReference(pom.version) && isSnapshot(found.version));
  return [{
    name: nameProblem(nameOf(found)) ? undefined : nameOf(found),
    version: mavenVersions.isExact(found.version) && !isOpen ? found.version : undefined,
  }];
}

/** Old builds often leave out `relativePath`, though the parent is further up or in a folder of its name. */
async function parentInTree(parent: Parent, below: readonly Pom[], local: LocalPoms): Promise<Pom | undefined> {
  const child = below[below.length - 1];
  const stated = await local.parentOf(child);
  if (stated || !parent.artifact) return stated;
  const parts = (child.file ?? "").split("/").slice(0, -1);
  const folders = parts.map((_, index) => parts.slice(0, index).join("/")).reverse();
  for (const folder of folders.flatMap((above) => [above, posix.join(above, parent.artifact)])) {
    const candidate = await local.at(posix.join(folder, "pom.xml"));
    if (candidate?.artifact === parent.artifact && isParent(parent, candidate)) return candidate;
  }
  return undefined;
}
