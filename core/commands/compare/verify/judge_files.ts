import type { Packaging } from "../../../api/mod.ts";
import { innerPath } from "../../../io/files/paths.ts";
import { type ArchiveFile, type ArchiveFolder, readArchiveFile, type ScratchRepo } from "../scratch_repo.ts";
import { BuildOutput } from "./build_output.ts";
import { agreement, blobId } from "./content.ts";
import { type Counterpart, counterpartsAt, homeOf, placesOf } from "./counterparts.ts";
import { ReleaseTree, type TreeFile } from "./release_tree.ts";
import { isRuleFile, TreeRules } from "./tree_rules.ts";
import type { FileVerdict, VerifiedFile } from "./types.ts";

/** The commit that an archive is held against. */
export interface Committed {
  readonly files: readonly TreeFile[];
  /** The package's folder. */
  readonly directory: string;
  /** The contents of these files, by id. Each call may cost a request. */
  read(files: readonly TreeFile[]): Promise<Map<string, Uint8Array>>;
}

/** A published file that is not simply the commit's. */
interface Open {
  readonly file: ArchiveFile;
  readonly counterparts: readonly Counterpart[];
  readonly home: string;
}

const CODE = /\.(?:py|[cm]?[jt]sx?|rb|rs|go|ex|erl|java|kt|sh)$/;

/** Gives each file of the archive its verdict. Ids settle most, so only the files that differ are read. */
export async function judgeFiles(
  bench: ScratchRepo,
  { folder, entries: files, skipped }: ArchiveFolder,
  committed: Committed,
  packaging: Packaging | undefined,
): Promise<VerifiedFile[]> {
  const { directory } = committed;
  const { tree, rules } = await readLayout(bench, committed);
  const settled: VerifiedFile[] = [], open: Open[] = [];
  for (const file of files) {
    const id = blobId(readArchiveFile(folder, file));
    const places = placesOf(file.path, directory, packaging);
    const counterparts = counterpartsAt(tree, places, directory);
    const equal = counterparts.find((each) => each.id === id && (each.kind === "link" || !file.isLink));
    const twin = counterparts.length || file.isLink ? undefined : tree.twinOf(file.path, id);
    if (equal || twin) settled.push(verdict(file, equal && !equal.isBorrowed ? "same" : "copied", equal ?? twin));
    else open.push({ file, counterparts, home: homeOf(tree, places) });
  }
  // An entry that could not be unpacked is still only in the archive if the commit lacks it.
  for (const file of skipped.map((path) => ({ path, isLink: false }))) {
    const places = placesOf(file.path, directory, packaging);
    const [source] = counterpartsAt(tree, places, directory);
    if (source) settled.push(verdict(file, "skipped", source));
    else open.push({ file, counterparts: [], home: homeOf(tree, places) });
  }

  const readable = open.flatMap(({ counterparts }) => counterparts).filter(({ kind }) => kind === "file");
  const contents = await committed.read(readable);
  const templates = await rules.templates(readable.map(({ path }) => path));
  const ignored = await rules.ignored(
    open.map(({ home }) => home).filter((home) => innerPath(home) === home),
    directory,
  );
  const output = new BuildOutput(tree, directory, packaging);

  const judge = ({ file, counterparts, home }: Open): VerifiedFile => {
    for (const each of file.isLink ? [] : counterparts) {
      const content = contents.get(each.id);
      const agreed = content && agreement(content, readArchiveFile(folder, file), templates.has(each.path));
      if (agreed) return verdict(file, agreed, each);
    }
    const source = counterparts.find(({ kind }) => kind === "file") ?? counterparts.at(-1);
    const kind = packaging?.classify(file.path);
    if (source?.kind === "submodule") return verdict(file, "submodule", source);
    // Code that the commit keeps is source, whatever its name, unless the commit marks it as a template.
    const isKeptCode = source && CODE.test(source.path) && !templates.has(source.path);
    if (kind === "rewritten" || kind === "generated" && !isKeptCode) {
      return verdict(file, source ? "rewritten" : kind, source);
    }
    if (source) return verdict(file, "changed", source);
    // Other packages' code is ignored by every project, and is no build of this one's.
    const isOutput = ignored.has(home) && !file.path.split("/").includes("node_modules");
    const reason = isOutput ? "the commit's .gitignore names it" : output.reasonFor(file.path);
    return { ...verdict(file, reason ? "built" : "added"), reason: reason ?? null };
  };
  return [...settled, ...open.map(judge)];
}

async function readLayout(
  bench: ScratchRepo,
  { files, directory, read }: Committed,
): Promise<{ tree: ReleaseTree; rules: TreeRules }> {
  const links = files.filter(({ kind }) => kind === "link");
  const ruleFiles = files.filter((file) => isRuleFile(file, directory));
  const contents = await read([...links, ...ruleFiles]);
  const decoder = new TextDecoder();
  return {
    tree: new ReleaseTree(files, new Map(links.map(({ id }) => [id, decoder.decode(contents.get(id))]))),
    rules: new TreeRules(bench, new Map(ruleFiles.map(({ path, id }) => [path, contents.get(id) ?? new Uint8Array()]))),
  };
}

function verdict({ path }: ArchiveFile, status: FileVerdict, source?: TreeFile): VerifiedFile {
  return { path, status, source: source?.path ?? null, reason: null };
}
