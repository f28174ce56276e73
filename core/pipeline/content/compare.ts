import type { Ecosystem, Packaging } from "../../api/mod.ts";
import { folderOf, innerPath, isInTreeFolder, joinPath } from "../../io/mod.ts";
import type { FileVerdict, VerifiedFile } from "../../model/mod.ts";
import type { Clone } from "../fetch/clone.ts";
import { BuildOutput } from "./build_output.ts";
import { compareContents, toText } from "./contents.ts";
import { GitFileRules } from "./git_rules.ts";
import { findMoves } from "./moves.ts";
import { ReleaseTree, type TreeFile } from "./release_tree.ts";
import type { HashedFile, HashedPackage } from "./sources.ts";

/** The package in a commit that a release's files are compared with. */
export interface CommittedPackage {
  readonly ecosystem: Ecosystem;
  readonly version: string | null;
  readonly commit: string;
  readonly directory: string;
}

export interface ComparedFile extends VerifiedFile {
  /** Absent for an entry that could not be read. */
  readonly file?: HashedFile;
  /** The commit's content, if the file is `changed`. */
  readonly committed?: Uint8Array;
  /** Whether `source` was found only by where other files came from. */
  readonly isMoved?: boolean;
}

export interface Comparison {
  readonly tree: ReleaseTree;
  readonly files: readonly ComparedFile[];
  /** The sources inside source maps. One that the commit lacks is `added`, though it may be another package's. */
  readonly embedded: readonly ComparedFile[];
}

/** A published file, and where to look for it in the commit. */
interface LocatedFile {
  readonly path: string;
  readonly file?: HashedFile;
  /** The paths at which the commit could have it, best first. */
  readonly paths: readonly string[];
  /** The commit's files that it may have come from, best first. */
  readonly sources: readonly TreeFile[];
  /** Where the commit would have it if it was moved as other files were. */
  readonly moved?: readonly string[];
}

const CODE_FILE = /\.(?:py|[cm]?[jt]sx?|rb|rs|go|ex|erl|java|kt|sh)$/;
/** Files that packaging often copies from a parent folder of the package. */
const SHARED_DOCUMENT = /^(?:(?:un)?licen[cs]e|copying|readme|notice|authors|changelog)[^/]*$/i;

/** Gives each published file its status. Blob ids settle most files, so only the others are fetched. */
export async function compareFiles(
  clone: Clone,
  { ecosystem: { packaging }, version, commit, directory }: CommittedPackage,
  published: HashedPackage,
): Promise<Comparison> {
  const tree = await ReleaseTree.read(clone, commit);
  const placed: Omit<LocatedFile, "sources">[] = [
    ...published.files.map((file) => ({
      path: file.path,
      file,
      paths: possiblePaths(file.path, directory, packaging),
    })),
    ...published.embedded.map((file) => ({ path: file.path, file, paths: embeddedPaths(file.path, directory) })),
    ...published.skipped.map((path) => ({ path, paths: possiblePaths(path, directory, packaging) })),
  ];
  await tree.readLinks(placed.flatMap(({ paths }) => paths));

  const compared: ComparedFile[] = [], left: LocatedFile[] = [];
  for (const place of placed) {
    const located = { ...place, sources: place.paths.flatMap((path) => tree.at(path)) };
    const matched = matchById(located, tree, directory);
    if (matched) compared.push(matched);
    else left.push(located);
  }
  const movedPaths = findMoves(compared, left.filter(({ sources, file }) => !sources.length && !file?.map), tree);
  const unmatched = left.map((each): LocatedFile => {
    const moved = each.sources.length || each.file?.map ? [] : movedPaths(each.path);
    return { ...each, moved, sources: [...each.sources, ...moved.flatMap((path) => tree.at(path))] };
  });

  const rules = new GitFileRules(clone, tree);
  const likelyPaths = (
    { paths, moved = [] }: LocatedFile,
  ): string[] => [paths.find((path) => tree.hasFolder(folderOf(path))) ?? paths[0] ?? "", ...moved];
  const readable = unmatched.flatMap(({ sources }) => sources).filter(({ kind }) => kind === "file");
  const absent = unmatched.filter(({ sources, file }) => !sources.length && !file?.map).flatMap(likelyPaths);
  const [contents, attributes, ignored] = await Promise.all([
    clone.objects.readBlobs(readable.map(({ id }) => id)),
    rules.readAttributes(readable.map(({ path }) => path), ["export-subst"]),
    rules.findIgnored(absent.filter((path) => path && innerPath(path) === path), directory),
  ]);
  const isTemplate = ({ path }: TreeFile): boolean => attributes.get(path)?.["export-subst"] === "set";
  const buildOutput = new BuildOutput(tree, directory, packaging);

  async function readCommitted(path: string): Promise<string | undefined> {
    const id = tree.at(joinPath(directory, path)).find(({ kind }) => kind === "file")?.id;
    const content = id && (await clone.objects.readBlobs([id])).get(id);
    return content ? toText(content) : undefined;
  }

  async function explain({ path, file }: LocatedFile, source?: TreeFile): Promise<FileVerdict | undefined> {
    const content = source && contents.get(source.id);
    if (!packaging?.explain || !file?.isSource || file.map || source && !content) return undefined;
    const committed = content && toText(content);
    return await packaging.explain({ path, published: toText(file.read()), committed, version, readCommitted });
  }

  async function classify(each: LocatedFile): Promise<ComparedFile> {
    const { path, file, sources } = each;
    for (const source of file?.isLink ? [] : sources) {
      const content = contents.get(source.id);
      const status = content && file &&
        await compareContents(content, file.read(), { isTemplate: isTemplate(source), version });
      if (status) return verdict(each, status, source);
    }
    const source = sources.find(({ kind }) => kind === "file") ?? sources.at(-1);
    const kind = packaging?.classify(path);
    if (source?.kind === "submodule") return verdict(each, "submodule", source);
    // Committed code must match even if its name is that of a generated file, unless it has `export-subst`.
    const isCommittedCode = source && CODE_FILE.test(source.path) && !isTemplate(source);
    if (kind === "rewritten" || kind === "generated" && !isCommittedCode) {
      return verdict(each, source ? "rewritten" : kind, source);
    }
    if (source) {
      const status = await explain(each, source) ?? "changed";
      return {
        ...verdict(each, status === "generated" ? "rewritten" : status, source),
        committed: contents.get(source.id),
        isMoved: each.moved?.includes(source.path),
      };
    }
    if (file?.map) return verdict(each, "added");
    // Every project ignores `node_modules`, but it has other packages' code, not this one's build output.
    const isIgnored = likelyPaths(each).some((each) => ignored.has(each)) && !path.split("/").includes("node_modules");
    const reason = isIgnored ? "the commit's .gitignore names it" : buildOutput.reasonFor(path);
    if (!reason && await explain(each)) return verdict(each, "generated");
    return { ...verdict(each, reason ? "built" : "added"), reason: reason ?? null };
  }
  for (const each of unmatched) compared.push(await classify(each));
  return { tree, files: compared.filter(({ file }) => !file?.map), embedded: compared.filter(({ file }) => file?.map) };
}

/** Whether the commit has one of the published data files with other content. It goes by blob ids alone. */
export function hasOtherData(
  tree: ReleaseTree,
  { ecosystem, directory }: CommittedPackage,
  { files }: HashedPackage,
): boolean {
  return files.some(({ path, ids, isData }) => {
    const found = isData ? possiblePaths(path, directory, ecosystem.packaging).flatMap((each) => tree.at(each)) : [];
    return found.length > 0 && !found.some(({ id }) => ids.includes(id));
  });
}

function matchById(located: LocatedFile, tree: ReleaseTree, directory: string): ComparedFile | undefined {
  const { path, file, paths, sources } = located;
  // An entry that was unsafe to unpack cannot be compared, but it still counts as added if the commit lacks it.
  if (!file) return sources.length ? verdict(located, "skipped", sources[0]) : undefined;
  for (const id of file.ids) {
    const isEqual = (source: TreeFile): boolean => source.id === id && (source.kind === "link" || !file.isLink);
    const equalAt = paths.find((each) => tree.at(each).some(isEqual));
    const copies = file.isLink ? [] : tree.findCopies(path, id);
    // Where the commit has another file at its path, only a copy from the package's own folder stands in for it.
    const copy = copies.find((each) => isInTreeFolder(each.path, directory)) ??
      (sources.length && !file.map ? undefined : copies[0]);
    const original = sources.find(isEqual) ?? copy;
    if (!original) continue;
    const isInPackage = equalAt !== undefined && isInTreeFolder(equalAt, directory);
    return verdict(located, id !== file.id ? "line-ends" : isInPackage ? "same" : "copied", original);
  }
  return undefined;
}

/** The paths in the repository that a path of the archive may have come from, best first. */
export function possiblePaths(path: string, directory: string, packaging: Packaging | undefined): string[] {
  const depth = directory && SHARED_DOCUMENT.test(path) ? directory.split("/").length : 0;
  const inParents = Array.from({ length: depth }, (_, index) => "../".repeat(index + 1) + path);
  return inRepository([path, ...packaging?.sourcePaths?.(path) ?? [], ...inParents].map((p) => joinPath(directory, p)));
}

/**
 * A map's paths start from where it was built, which need not be where it was published. So the ends of a path are
 * tried too, but not its name alone.
 */
function embeddedPaths(path: string, directory: string): string[] {
  const parts = path.split("/").filter((part) => part !== "..");
  const ends = parts.slice(0, -1).map((_, index) => parts.slice(index).join("/"));
  const fromRoot = directory ? ends.filter((end) => isInTreeFolder(end, directory)) : [];
  return inRepository([joinPath(directory, path), ...fromRoot, ...ends.map((end) => joinPath(directory, end))]);
}

function inRepository(paths: readonly string[]): string[] {
  return [...new Set(paths)].filter((path) => !isInTreeFolder(path, "..") && !path.startsWith("/"));
}

function verdict({ path, file }: LocatedFile, status: FileVerdict, source?: TreeFile): ComparedFile {
  return { path, status, source: source?.path ?? null, reason: null, file };
}
