import { posix } from "node:path";
import type { Files } from "../../plugin.ts";
import { type Parent, type Pom, readPom } from "./manifest.ts";
import { mavenVersions } from "./versions.ts";

/** Finds the parent of the last of these POMs, each of which is the parent of the one before. */
type ParentFinder = (parent: Parent, lineage: readonly Pom[]) => Promise<Pom | undefined>;

export const MAX_ANCESTORS = 32;

/** A POM and its ancestors, nearest first: as many as can be found, or until they are `enough`. */
export async function lineageOf(
  pom: Pom,
  find: ParentFinder,
  enough: (lineage: readonly Pom[]) => boolean = () => false,
): Promise<Pom[]> {
  const lineage = [pom];
  for (let { parent } = pom; parent && lineage.length <= MAX_ANCESTORS && !enough(lineage);) {
    const found = await find(parent, lineage);
    if (!found || lineage.some(({ root }) => root === found.root)) break;
    lineage.push(found);
    parent = found.parent;
  }
  return lineage;
}

/** Whether `candidate` is the POM that `<parent>` names. What is blank or a property cannot disagree. */
export function isParent(parent: Parent, candidate: Pom): boolean {
  const agree = (a: string, b: string): boolean => a === b || !a || !b || `${a}${b}`.includes("${");
  return agree(parent.group, candidate.group) && agree(parent.artifact, candidate.artifact) &&
    (agree(parent.version, candidate.version) || mavenVersions.satisfies(candidate.version, parent.version) === true);
}

/** The POMs among some files, each read once. */
export class LocalPoms {
  readonly #files: Files;
  readonly #read = new Map<string, Promise<Pom | undefined>>();

  constructor(files: Files) {
    this.#files = files;
  }

  at(file: string): Promise<Pom | undefined> {
    return this.#read.getOrInsertComputed(file, async () => readPom(await this.#files.xml(file), file));
  }

  /** The parent that lies where `relativePath` says. */
  async parentOf({ file, parent }: Pom): Promise<Pom | undefined> {
    if (file === undefined || !parent?.relativePath) return undefined;
    const candidate = await this.at(pomPath(file, parent.relativePath));
    return candidate && isParent(parent, candidate) ? candidate : undefined;
  }
}

/** The POM that `path`, a folder or a file, means in the POM `from`. */
export function pomPath(from: string, path: string): string {
  const joined = posix.join(posix.dirname(from), path.replaceAll("\\", "/"));
  return /\.(?:xml|pom)$/.test(joined) ? joined : posix.join(joined, "pom.xml");
}
