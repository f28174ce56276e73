import { posix } from "node:path";
import type { Files } from "../../plugin.ts";
import { type Parent, type Pom, readPom } from "./manifest.ts";
import { mavenVersions } from "./versions.ts";

/** Finds the POM that `parent` names. `lineage` is the chain so far, which ends with that POM's child. */
type ParentFinder = (parent: Parent, lineage: readonly Pom[]) => Promise<Pom | undefined>;

/** Ends a chain of parents that a repository could extend forever. */
export const MAX_ANCESTORS = 32;

/** Loads a POM's ancestors until one is missing or `isEnough` holds. Returns the POM and them, nearest first. */
export async function loadLineage(
  pom: Pom,
  find: ParentFinder,
  isEnough: (lineage: readonly Pom[]) => boolean = () => false,
): Promise<Pom[]> {
  const lineage = [pom];
  for (let { parent } = pom; parent && lineage.length <= MAX_ANCESTORS && !isEnough(lineage);) {
    const found = await find(parent, lineage);
    if (!found || lineage.some(({ root }) => root === found.root)) break;
    lineage.push(found);
    parent = found.parent;
  }
  return lineage;
}

/** Whether `candidate` is the POM that `<parent>` names. A part that is blank or uses a property matches anything. */
export function isParent(parent: Parent, candidate: Pom): boolean {
  const agree = (a: string, b: string): boolean => a === b || !a || !b || `${a}${b}`.includes("${");
  return agree(parent.group, candidate.group) && agree(parent.artifact, candidate.artifact) &&
    (agree(parent.version, candidate.version) || mavenVersions.satisfies(candidate.version, parent.version) === true);
}

/** Reads the POMs of a project or tree, each only once. */
export class LocalPoms {
  readonly #files: Files;
  readonly #poms = new Map<string, Promise<Pom | undefined>>();

  constructor(files: Files) {
    this.#files = files;
  }

  read(file: string): Promise<Pom | undefined> {
    return this.#poms.getOrInsertComputed(file, async () => readPom(await this.#files.xml(file), file));
  }

  /** The POM at the `relativePath` of `<parent>`, if its coordinates match. */
  async readParent({ file, parent }: Pom): Promise<Pom | undefined> {
    if (file === undefined || !parent?.relativePath) return undefined;
    const candidate = await this.read(pomPath(file, parent.relativePath));
    return candidate && isParent(parent, candidate) ? candidate : undefined;
  }
}

/** Resolves `path`, a folder or file named in the POM `from`, to the path of a POM. */
export function pomPath(from: string, path: string): string {
  const joined = posix.join(posix.dirname(from), path.replaceAll("\\", "/"));
  return /\.(?:xml|pom)$/.test(joined) ? joined : posix.join(joined, "pom.xml");
}
