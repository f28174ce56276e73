import { posix } from "node:path";
import type { Declaration, Files } from "../../plugin.ts";
import { type Coordinates, formatCoordinates, packageName } from "./coordinates.ts";
import { isParent, loadLineage, LocalPoms, type Parent, type Pom } from "./manifest.ts";
import { modelCoordinates } from "./models.ts";
import { nameProblem } from "./names.ts";
import { firstReference, pomExpander, readMavenConfig } from "./properties.ts";
import { isSnapshot, mavenVersions } from "./versions.ts";

/** Placeholders that a release job replaces: `HEAD-SNAPSHOT`, `999-SNAPSHOT`, `0-SNAPSHOT`. */
const PLACEHOLDER = /^(?:\D+|9{3,}\b.*|0(?:\.0)*-)SNAPSHOT$|\bHEAD\b/;

/** What a POM or a Gradle build file declares. */
export async function read(manifest: string, tree: Files, wanted: string): Promise<Declaration[]> {
  if (posix.basename(manifest) !== "pom.xml") {
    const declarations = await (await import("./gradle/tree.ts")).readGradleProject(manifest, tree, wanted);
    return declarations.map((each) => ({ ...each, guessed: ["name", "version"] }));
  }
  const local = new LocalPoms(tree);
  const pom = await local.read(manifest);
  if (!pom?.artifact) return [];

  const isComputed = !pom.version || firstReference(`${packageName(pom)}${pom.version}`) !== undefined;
  const isOtherPackage = !firstReference(pom.artifact) && !wanted.endsWith(`:${pom.artifact}`);
  const defined = isComputed && !isOtherPackage ? await readMavenConfig(tree, posix.dirname(manifest)) : undefined;
  const identity = (lineage: readonly Pom[]): Coordinates =>
    modelCoordinates({ lineage, expand: pomExpander(lineage, defined) });
  const isKnown = (lineage: readonly Pom[]): boolean =>
    isOtherPackage || !firstReference(formatCoordinates(identity(lineage)));
  const found = identity(await loadLineage(pom, (parent, below) => findParentInTree(parent, below, local), isKnown));

  // When a snapshot version comes from a property, the release job overrides that property.
  const isPlaceholder = PLACEHOLDER.test(found.version) || (firstReference(pom.version) && isSnapshot(found.version));
  return [{
    name: nameProblem(packageName(found)) ? undefined : packageName(found),
    version: mavenVersions.isExact(found.version) && !isPlaceholder ? found.version : undefined,
  }];
}

/** Old builds often omit `relativePath` although the parent is further up, or in a folder named after it. */
async function findParentInTree(parent: Parent, below: readonly Pom[], local: LocalPoms): Promise<Pom | undefined> {
  const child = below[below.length - 1];
  const stated = await local.readParent(child);
  if (stated || !parent.artifact) return stated;
  const parts = (child.file ?? "").split("/").slice(0, -1);
  const folders = parts.map((_, index) => parts.slice(0, index).join("/")).reverse();
  for (const folder of folders.flatMap((above) => [above, posix.join(above, parent.artifact)])) {
    const candidate = await local.read(posix.join(folder, "pom.xml"));
    if (candidate?.artifact === parent.artifact && isParent(parent, candidate)) return candidate;
  }
  return undefined;
}
