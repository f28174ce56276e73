import { folderOf, isInTreeFolder, joinPath } from "../../io/mod.ts";
import type { FileVerdict } from "../../model/mod.ts";
import { byText } from "../../util/mod.ts";
import { extension, SOURCE_FOLDERS } from "./build_output.ts";
import type { CommittedPackage, ComparedFile, Comparison } from "./compare.ts";
import { isSourceName } from "./sources.ts";

/** What a comparison shows of the source files, with all that a build may explain left out. */
export interface Verdict {
  readonly compared: number;
  readonly differing: readonly string[];
  /** Whether every file agreed by its blob id, with nothing put down to a stamp or an unmarked build. */
  readonly isExact: boolean;
  /** Whether too little of the package was compared to tell this commit from its neighbours. */
  readonly isSlight: boolean;
  /** The published files that it depends on. */
  readonly files: readonly string[];
}

const AGREES: readonly FileVerdict[] = ["same", "copied", "line-ends", "substituted"];
/** The usual words of a generator, in the first lines of what it writes. */
const GENERATED_HEADER = /@generated|do not (?:edit|modify)|auto-?generated|generated (?:by|from|with|file|code)/i;
const HEADER_BYTES = 1000;
/** A source map holds these as they were written. Styles and templates are often split or processed first. */
const SCRIPT = /\.[cm]?[jt]sx?$/;
const DECLARATIONS = /\.d\.[cm]?ts$/;
const NOT_SHIPPED = /(?:^|[/._-])_*(?:tests?|specs?|fixtures?|mocks?|stories|examples?|bench(?:marks?)?)_*[/._-]/i;
/** A build's entry points are a few files beside many built ones, while shipped source is most of what the commit has. */
const MIN_SHARE_COMPARED = 1 / 4;
/** An edit keeps most of a file's lines. What a compiler writes under the same name keeps few. */
const MIN_SHARE_KEPT = 1 / 2;

/**
 * Decides which files show a difference. `verify` lists every file that nothing explains. This also leaves out those
 * that a build is likely to have written, as a false alarm would teach people to ignore a true one.
 */
export function judge({ tree, files, embedded }: Comparison, committed: CommittedPackage): Verdict {
  const { ecosystem, directory } = committed;
  const sources = files.filter(({ file }) => file?.isSource);
  const agreeing = sources.filter(agrees);
  const [changed, added] = ["changed", "added"].map((wanted) => sources.filter(({ status }) => status === wanted));
  const built = sources.filter(({ status, path }) => status === "built" && !DECLARATIONS.test(path));
  const unmarked = added.filter(({ file }) => !hasGeneratedHeader(file?.read()));
  const isPublishedAsIs = !built.length && agreeing.length + changed.length >= unmarked.length;

  const hasSourceFolder = SOURCE_FOLDERS.some((folder) => tree.hasFolder(joinPath(directory, folder)));
  const isRebuilt = (each: ComparedFile): boolean =>
    hasGeneratedHeader(each.committed) && hasGeneratedHeader(each.file?.read()) ||
    hasSourceFolder && ecosystem.packaging?.classify(each.path) === "built" && !DECLARATIONS.test(each.path) ||
    built.length + added.length > agreeing.length + changed.length && !isEdit(each);
  const kindOf = ({ path }: ComparedFile): string => `${folderOf(path)}/*.${extension(path)}`;
  const [agreeingByKind, unmarkedByKind] = [agreeing, unmarked].map((each) => Map.groupBy(each, kindOf));
  const isAmongSource = (each: ComparedFile): boolean =>
    (agreeingByKind.get(kindOf(each))?.length ?? 0) > (unmarkedByKind.get(kindOf(each))?.length ?? 0);
  const extra = ecosystem.packaging?.generatesSources
    ? []
    : unmarked.filter((each) => isPublishedAsIs || isAmongSource(each));

  const inMaps = judgeEmbedded(embedded, directory, new Set(sources.flatMap(({ file }) => file?.id ?? [])));
  const same = [...agreeing, ...inMaps.filter(agrees)];
  const differing = [...changed.filter((each) => !isRebuilt(each)), ...extra, ...inMaps.filter((e) => !agrees(e))];
  const uncompared = built.length + added.length + changed.length - differing.length;
  const unbuilt = tree.files.filter(({ path }) =>
    SOURCE_FOLDERS.some((folder) => isInTreeFolder(path, joinPath(directory, folder))) &&
    isSourceName(path, ecosystem) && !NOT_SHIPPED.test(path.slice(directory.length))
  );
  const covered = new Set(same.map(({ source }) => source));
  const share = unbuilt.length
    ? unbuilt.filter(({ path }) => covered.has(path)).length / unbuilt.length
    : same.length / uncompared;
  return {
    compared: same.length + differing.length,
    differing: [...new Set(differing.map(({ path }) => path))].sort(byText),
    isExact: [...sources, ...embedded].every(({ status }) => !["changed", "added", "substituted"].includes(status)),
    isSlight: uncompared > 0 && share < MIN_SHARE_COMPARED,
    files: [...new Set([...same, ...differing].map(({ path, file }) => file?.map ?? path))],
  };
}

/**
 * The embedded sources that count. Some builds put a compiler's output in the map under the source's name. If one has,
 * none counts: those that agree may be only the files that the compiler left alone.
 */
function judgeEmbedded(embedded: readonly ComparedFile[], directory: string, shipped: Set<string>): ComparedFile[] {
  const located = embedded.filter((each) =>
    agrees(each) || each.status === "changed" && SCRIPT.test(each.path) && isInTreeFolder(each.source ?? "", directory)
  );
  const changed = located.filter((each) => !agrees(each));
  if (changed.length > 2 && changed.length > located.length / 2) return [];
  return located.filter(({ file }) => !shipped.has(file?.id ?? ""));
}

function agrees({ status }: ComparedFile): boolean {
  return AGREES.includes(status);
}

function hasGeneratedHeader(content: Uint8Array | undefined): boolean {
  return GENERATED_HEADER.test(new TextDecoder().decode(content?.subarray(0, HEADER_BYTES)));
}

/** Whether the published file has most of the lines of the committed one. */
function isEdit({ file, committed }: ComparedFile): boolean {
  const [before, after] = [committed, file?.read()]
    .map((bytes) => new Set(new TextDecoder().decode(bytes).split("\n").map((line) => line.trim()).filter(Boolean)));
  return before.intersection(after).size >= before.size * MIN_SHARE_KEPT;
}
