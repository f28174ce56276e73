import { posix } from "node:path";
import type { RegistryContext } from "../../../plugin.ts";
import { findRequirementsFiles, parseRequirementsFile, type RequirementsFile } from "../manifests/requirements_file.ts";
import { MAX_FILES } from "../manifests/requirements_graph.ts";
import { parseRequirement } from "../requirement.ts";
import type { FileOptions, Index } from "./tool.ts";

/** A requirements file with those that it includes. */
export interface Requirements extends FileOptions {
  readonly path: string;
  /** The comments at its top, which name the tool that wrote it. */
  readonly header: string;
  /** The packages that they name. */
  readonly names: ReadonlySet<string | undefined>;
}

async function readWithIncludes(start: string, { project, host, folder }: RegistryContext): Promise<Requirements> {
  const paths = new Set([start]);
  const files: RequirementsFile[] = [];
  const links: Index[] = [];
  for (const path of paths) {
    const file = parseRequirementsFile(await project.text(path) ?? "");
    files.push(file);
    const beside = posix.dirname(host.path(path, folder));
    for (const url of file.findLinks) {
      // pip looks beside the file first, and then where it is run.
      const from = await host.disk.exists(host.path(url, beside)) ? beside : folder;
      links.push({ url, from, isFlat: true, inProject: true });
    }
    for (const { path } of file.references) {
      if (paths.size < MAX_FILES && !path.includes("://")) paths.add(host.path(path.replaceAll("\\", "/"), beside));
    }
  }
  const url = files.find(({ index }) => index)?.index;
  return {
    path: start,
    header: files[0].header.join("\n"),
    names: new Set(files.flatMap(({ lines }) => lines.map(({ text }) => parseRequirement(text)?.name))),
    index: url ? { url, inProject: true } : undefined,
    extras: files.flatMap(({ extraIndexes }) => extraIndexes.map((url) => ({ url, inProject: true }))),
    links,
    noIndex: files.some(({ noIndex }) => noIndex),
  };
}

/** Reads the index options of each of the project's requirements files. */
export async function readRequirements(context: RegistryContext): Promise<Requirements[]> {
  return await Promise.all((await findRequirementsFiles(context.project)).map((at) => readWithIncludes(at, context)));
}

export function indexesInOptions({ index, extras, links }: FileOptions): Index[] {
  return [...index ? [index] : [], ...extras, ...links];
}

/** The options for a package that no file names: the main file's, with the extra indexes of all. */
export function commonOptions(files: readonly Requirements[]): FileOptions {
  const main = files.filter(({ path }) => /^requirements\.\w+$/.test(path));
  return {
    index: main.find(({ index }) => index)?.index,
    extras: files.flatMap((file) => file.extras.length > 0 ? indexesInOptions({ ...file, links: [] }) : []),
    links: files.flatMap(({ links }) => links),
    noIndex: main.some(({ noIndex }) => noIndex),
  };
}
