import { folderOf, isInTreeFolder, joinPath } from "../../io/mod.ts";
import type { FileVerdict, Proof } from "../../model/mod.ts";
import { byText } from "../../util/mod.ts";
import { extension, SOURCE_FOLDERS } from "./build_output.ts";
import type { CommittedPackage, ComparedFile, Comparison } from "./compare.ts";
import type { ReleaseTree } from "./release_tree.ts";
import { kindOfFile } from "./sources.ts";

/** What a comparison shows of the source files, with all that a build may explain left out. */
export interface Verdict {
  readonly compared: number;
  readonly differing: readonly string[];
  /** The files that the commit has with other content, and that were taken for build output. */
  readonly rebuilt: readonly string[];
  /** Whether every file agreed by its blob id, with nothing put down to a stamp or an unmarked build. */
  readonly isExact: boolean;
  /** Whether a file agreed only apart from what packaging puts in, such as the version. */
  readonly isStamped: boolean;
  /**
   * How much of the package was compared. `part`: its maps show that most was built from files that no commit has, so
   * many commits may agree. `little`: only a few entry points, which every commit near the release has.
   */
  readonly coverage: "most" | "part" | "little";
  /** The published files that it depends on. */
  readonly files: readonly string[];
}

type SourceGroups = Record<"agreeing" | "changed" | "added" | "built", readonly ComparedFile[]>;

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
  const sources = files.filter(({ file }) => file?.isSource);
  const agreeing = sources.filter(agrees);
  const [changed, added] = ["changed", "added"].map((wanted) => sources.filter(({ status }) => status === wanted));
  const built = sources.filter(({ status, path }) => status === "built" && !DECLARATIONS.test(path));
  const groups = { agreeing, changed, added, built };

  const rebuilt = findRebuilt(groups, tree, committed);
  const inMaps = findCountedEmbedded(embedded, sources, committed.directory);
  const same = [...agreeing, ...inMaps.filter(agrees)];
  const differing = [
    ...changed.filter((each) => !rebuilt.has(each)),
    ...committed.ecosystem.packaging?.generatesSources ? [] : findExtra(groups),
    ...inMaps.filter((each) => !agrees(each)),
  ];
  const counted = new Set([...same, ...differing]);
  const uncompared = [...changed, ...added, ...built].filter((each) => !counted.has(each)).length;
  const isLittle = uncompared > 0 &&
    (shareOfSource(same, tree, committed) ?? same.length / uncompared) < MIN_SHARE_COMPARED;
  const isPart =
    embedded.filter(({ status, path }) => status === "added" && !path.startsWith("../")).length > same.length;
  return {
    compared: counted.size,
    differing: [...new Set(differing.map(({ path }) => path))].sort(byText),
    rebuilt: [...rebuilt].map(({ path }) => path),
    isExact: [...sources, ...embedded].every(({ status }) => !["changed", "added", "substituted"].includes(status)),
    isStamped: same.some(({ status }) => status === "substituted"),
    coverage: isLittle ? "little" : isPart ? "part" : "most",
    files: [...new Set([...counted, ...rebuilt].map(({ path, file }) => file?.map ?? path))],
  };
}

/** The proof that a verdict amounts to. */
export function proofOf({ compared, differing }: Verdict, against: Proof["against"]): Proof | null {
  return compared ? { status: differing.length ? "differs" : "identical", against, compared, differing } : null;
}

/** The changed files that a build has written over: generated ones, committed build output, entry points, and copies. */
function findRebuilt(
  { agreeing, changed, added, built }: SourceGroups,
  tree: ReleaseTree,
  { ecosystem, directory }: CommittedPackage,
): Set<ComparedFile> {
  const hasSourceFolder = SOURCE_FOLDERS.some((folder) => tree.hasFolder(joinPath(directory, folder)));
  const isMostlyBuilt = built.length + added.length > 2 * (agreeing.length + changed.length);
  return new Set(changed.filter((each) =>
    hasGeneratedHeader(each.committed) && hasGeneratedHeader(each.file?.read()) ||
    hasSourceFolder && ecosystem.packaging?.classify(each.path) === "built" && !DECLARATIONS.test(each.path) ||
    isMostlyBuilt && (each.isMoved || !isEdit(each))
  ));
}

/** The added files that no build accounts for: the package has no build output, or they lie among committed files. */
function findExtra({ agreeing, changed, added, built }: SourceGroups): ComparedFile[] {
  const unmarked = added.filter(({ path, file }) => !DECLARATIONS.test(path) && !hasGeneratedHeader(file?.read()));
  if (!built.length && agreeing.length + changed.length >= unmarked.length) return unmarked;
  const kindOf = ({ path }: ComparedFile): string => `${folderOf(path)}/*.${extension(path)}`;
  const [committed, extra] = [agreeing, unmarked].map((group) => Map.groupBy(group, kindOf));
  return unmarked.filter((each) =>
    (committed.get(kindOf(each))?.length ?? 0) >= (extra.get(kindOf(each))?.length ?? 0)
  );
}

/**
 * The embedded sources that count: not one that is shipped as a file too. Some builds put a compiler's output in the
 * map under the source's name. Then none counts, as those that agree may be only the files that it left alone.
 */
function findCountedEmbedded(
  embedded: readonly ComparedFile[],
  shipped: readonly ComparedFile[],
  directory: string,
): ComparedFile[] {
  const shippedFrom = new Set(shipped.map(({ source }) => source));
  const isOwnScript = ({ path, source }: ComparedFile): boolean =>
    SCRIPT.test(path) && isInTreeFolder(source ?? "", directory);
  const located = embedded.filter((each) => agrees(each) || each.status === "changed" && isOwnScript(each));
  const changed = located.filter((each) => !agrees(each)).length;
  return changed > 2 && changed > located.length / 2 ? [] : located.filter(({ source }) => !shippedFrom.has(source));
}

/** The share of the code in the commit's source folder that these files came from, if it has such a folder. */
function shareOfSource(
  same: readonly ComparedFile[],
  tree: ReleaseTree,
  { ecosystem, directory }: CommittedPackage,
): number | undefined {
  const folders = SOURCE_FOLDERS.map((folder) => joinPath(directory, folder));
  const code = tree.files.map(({ path }) => path).filter((path) =>
    folders.some((folder) => isInTreeFolder(path, folder)) &&
    kindOfFile(path.slice(directory.length), ecosystem) === "code" &&
    !NOT_SHIPPED.test(path.slice(directory.length))
  );
  const covered = new Set(same.map(({ source }) => source));
  return code.length ? code.filter((path) => covered.has(path)).length / code.length : undefined;
}

function agrees({ status }: ComparedFile): boolean {
  return AGREES.includes(status);
}

function hasGeneratedHeader(content: Uint8Array | undefined): boolean {
  return GENERATED_HEADER.test(new TextDecoder().decode(content?.subarray(0, HEADER_BYTES)));
}

/** Whether the published file and the committed one have most of their lines in common. */
function isEdit({ file, committed }: ComparedFile): boolean {
  const [before, after] = [committed, file?.read()]
    .map((bytes) => new Set(new TextDecoder().decode(bytes).split("\n").map((line) => line.trim()).filter(Boolean)));
  return before.intersection(after).size >= (before.size + after.size) / 2 * MIN_SHARE_KEPT;
}
