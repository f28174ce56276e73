import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Packaging } from "../../../api/mod.ts";
import { folderOf, innerPath, joinPath } from "../../../io/files/paths.ts";
import { type ArchiveFile, type ArchiveFolder, readArchiveFile, type ScratchRepo } from "../scratch_repo.ts";
import type { FileVerdict, VerifiedFile } from "../types.ts";
import { BuildOutput, GitFileRules, isGitRuleFile, isInTreeFolder } from "./packaging_rules.ts";
import { ReleaseTree, type TreeFile } from "./release_tree.ts";

/** The commit that a published archive is compared with. */
export interface CommitFiles {
  readonly files: readonly TreeFile[];
  /** The package's folder. */
  readonly directory: string;
  /** Reads the contents of these files, keyed by blob id. Each call may cost a request. */
  read(files: readonly TreeFile[]): Promise<Map<string, Uint8Array>>;
}

/** A published file whose blob id matched no file of the commit. */
interface UnmatchedFile {
  readonly file: ArchiveFile;
  /** The commit's files that it may have come from, best first. */
  readonly sources: readonly TreeFile[];
  /** The paths at which the commit could have it, best first. */
  readonly paths: readonly string[];
}

const CODE_FILE = /\.(?:py|[cm]?[jt]sx?|rb|rs|go|ex|erl|java|kt|sh)$/;
/** Files that packaging often copies from a parent folder of the package. */
const SHARED_DOCUMENT = /^(?:(?:un)?licen[cs]e|copying|readme|notice|authors|changelog)[^/]*$/i;
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\noid sha256:([0-9a-f]{64})\n/;
/** Enough for the two lines that `LFS_POINTER` matches. */
const LFS_POINTER_BYTES = 200;
/** A placeholder that `git archive` fills in, if the file has the attribute `export-subst`. */
const PLACEHOLDER = /\$Format:[^$\n]{0,500}\$/;
/** What may replace a placeholder: ids, dates, names and refs, but nothing that could end a string and start code. */
const PLACEHOLDER_VALUE = /^[\w .,:+/@<>()\x80-\xff-]{0,1000}$/;
/** CRLF at most doubles a file's size, and this leaves room for placeholders. A larger file is not decoded. */
const MAX_PLACEHOLDER_BYTES = 100_000;

/** Gives each file of the archive its status. Blob ids settle most files, so only the others are fetched. */
export async function compareFiles(
  scratch: ScratchRepo,
  { folder, entries, skipped }: ArchiveFolder,
  commit: CommitFiles,
  packaging: Packaging | undefined,
): Promise<VerifiedFile[]> {
  const { directory } = commit;
  const { tree, rules } = await readTreeAndRules(scratch, commit);
  const matched: VerifiedFile[] = [], unmatched: UnmatchedFile[] = [];
  for (const file of entries) {
    const id = blobId(readArchiveFile(folder, file));
    const paths = possiblePaths(file.path, directory, packaging);
    const sources = paths.flatMap((path) => tree.at(path));
    const isEqual = (source: TreeFile): boolean => source.id === id && (source.kind === "link" || !file.isLink);
    const equalAt = paths.find((path) => tree.at(path).some(isEqual));
    const original = sources.length || file.isLink ? sources.find(isEqual) : tree.findCopy(file.path, id);
    const isInPackage = equalAt !== undefined && isInTreeFolder(equalAt, directory);
    if (original) matched.push(verified(file, isInPackage ? "same" : "copied", original));
    else unmatched.push({ file, sources, paths });
  }
  // An entry that was unsafe to unpack cannot be compared, but it still counts as added if the commit lacks it.
  for (const file of skipped.map((path) => ({ path, isLink: false }))) {
    const paths = possiblePaths(file.path, directory, packaging);
    const [source] = paths.flatMap((path) => tree.at(path));
    if (source) matched.push(verified(file, "skipped", source));
    else unmatched.push({ file, sources: [], paths });
  }

  const likeliestPath = ({ paths }: UnmatchedFile): string =>
    paths.find((path) => tree.hasFolder(folderOf(path))) ?? paths[0] ?? "";
  const readable = unmatched.flatMap(({ sources }) => sources).filter(({ kind }) => kind === "file");
  const contents = await commit.read(readable);
  const templates = await rules.findTemplates(readable.map(({ path }) => path));
  const validPaths = unmatched.map(likeliestPath).filter((path) => innerPath(path) === path);
  const ignored = await rules.findIgnored(validPaths, directory);
  const buildOutput = new BuildOutput(tree, directory, packaging);

  function classify(each: UnmatchedFile): VerifiedFile {
    const { file, sources } = each;
    for (const source of file.isLink ? [] : sources) {
      const content = contents.get(source.id);
      const status = content && compareContents(content, readArchiveFile(folder, file), templates.has(source.path));
      if (status) return verified(file, status, source);
    }
    const source = sources.find(({ kind }) => kind === "file") ?? sources.at(-1);
    const kind = packaging?.classify(file.path);
    if (source?.kind === "submodule") return verified(file, "submodule", source);
    // Committed code must match even if its name is that of a generated file, unless it has `export-subst`.
    const isCommittedCode = source && CODE_FILE.test(source.path) && !templates.has(source.path);
    if (kind === "rewritten" || kind === "generated" && !isCommittedCode) {
      return verified(file, source ? "rewritten" : kind, source);
    }
    if (source) return verified(file, "changed", source);
    // Every project ignores `node_modules`, but it has other packages' code, not this one's build output.
    const isIgnored = ignored.has(likeliestPath(each)) && !file.path.split("/").includes("node_modules");
    const reason = isIgnored ? "the commit's .gitignore names it" : buildOutput.reasonFor(file.path);
    return { ...verified(file, reason ? "built" : "added"), reason: reason ?? null };
  }
  return [...matched, ...unmatched.map(classify)];
}

/** Reads the commit's symlinks, `.gitignore` and `.gitattributes` files in one request. */
async function readTreeAndRules(scratch: ScratchRepo, { files, directory, read }: CommitFiles) {
  const links = files.filter(({ kind }) => kind === "link");
  const ruleFiles = files.filter((file) => isGitRuleFile(file, directory));
  const contents = await read([...links, ...ruleFiles]);
  const decoder = new TextDecoder();
  const linkTargets = new Map(links.map(({ id }) => [id, decoder.decode(contents.get(id))]));
  const ruleContents = new Map(ruleFiles.map(({ path, id }) => [path, contents.get(id) ?? new Uint8Array()]));
  return { tree: new ReleaseTree(files, linkTargets), rules: new GitFileRules(scratch, ruleContents) };
}

/** The paths in the repository that a path of the archive may have come from, best first. */
function possiblePaths(path: string, directory: string, packaging: Packaging | undefined): string[] {
  const depth = directory && SHARED_DOCUMENT.test(path) ? directory.split("/").length : 0;
  const inParents = Array.from({ length: depth }, (_, index) => "../".repeat(index + 1) + path);
  const paths = [path, ...packaging?.sourcePaths?.(path) ?? [], ...inParents].map((each) => joinPath(directory, each));
  return [...new Set(paths)].filter((each) => !isInTreeFolder(each, "..") && !each.startsWith("/"));
}

/** The status of two files with different bytes, if Git LFS, line ends or `export-subst` explain the difference. */
function compareContents(committed: Uint8Array, published: Uint8Array, isTemplate: boolean): FileVerdict | undefined {
  const lfsHash = LFS_POINTER.exec(toLatin1(committed.subarray(0, LFS_POINTER_BYTES)))?.[1];
  if (lfsHash) return createHash("sha256").update(published).digest("hex") === lfsHash ? "same" : undefined;
  if (committed.includes(0) || published.length > committed.length * 2 + MAX_PLACEHOLDER_BYTES) return undefined;
  const [before, after] = [committed, published].map((bytes) => toLatin1(bytes).replaceAll("\r\n", "\n"));
  if (before === after) return "line-ends";
  return isTemplate && isFilledTemplate(before, after) ? "substituted" : undefined;
}

/** Whether `text` is `template` with only its placeholders replaced. */
function isFilledTemplate(template: string, text: string): boolean {
  const [first, ...others] = template.split(PLACEHOLDER);
  if (!others.length || !text.startsWith(first)) return false;
  let at = first.length;
  for (const [index, literal] of others.entries()) {
    const start = index === others.length - 1 ? text.length - literal.length : text.indexOf(literal, at);
    if (start < at || !text.startsWith(literal, start) || !PLACEHOLDER_VALUE.test(text.slice(at, start))) return false;
    at = start + literal.length;
  }
  return true;
}

function blobId(content: Uint8Array): string {
  return createHash("sha1").update(`blob ${content.length}\0`).update(content).digest("hex");
}

function toLatin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function verified({ path }: ArchiveFile, status: FileVerdict, source?: TreeFile): VerifiedFile {
  return { path, status, source: source?.path ?? null, reason: null };
}
