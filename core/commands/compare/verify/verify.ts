import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import type { Packaging } from "../../../api/mod.ts";
import type { Session } from "../../../context/mod.ts";
import {
  CatFile,
  folderOf,
  innerPath,
  isInTreeFolder,
  joinPath,
  type ObjectFormat,
  objectFormatOf,
} from "../../../io/mod.ts";
import { describeRelease } from "../../../pipeline/mod.ts";
import { byText, StudyError } from "../../../util/mod.ts";
import { parseOneSpec, selectOne } from "../range.ts";
import { fetchArchive, fetchMissingBlobs, type InClone, requireCommit, startComparison } from "../releases.ts";
import { type ArchiveFile, type ArchiveFolder, readArchiveFile, ScratchRepo } from "../scratch_repo.ts";
import type { FileVerdict, SourceOptions, Verification, VerifiedFile } from "../types.ts";
import { BuildOutput, GitFileRules, isGitRuleFile } from "./packaging_rules.ts";
import { parseListing, ReleaseTree, type TreeFile } from "./release_tree.ts";

/** Where {@linkcode verifyRelease} looks for the commit. */
export type VerifyOptions = Omit<SourceOptions, "noArchive">;

/** A file of the archive, and where to look for it in the commit. */
interface PublishedFile {
  readonly file: ArchiveFile;
  /** The commit's files that it may have come from, best first. */
  readonly sources: readonly TreeFile[];
  /** The paths at which the commit could have it, best first. */
  readonly paths: readonly string[];
}

const COMPARED: readonly FileVerdict[] = ["same", "line-ends", "substituted", "changed"];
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

/** Compares a release's published archive with its commit, file by file. Throws if it lacks either. */
export async function verifyRelease(
  session: Session,
  spec: string,
  options: VerifyOptions = {},
): Promise<Verification> {
  const run = startComparison(session, { ...options, noArchive: true });
  const request = await selectOne(run, await parseOneSpec(session, spec));
  const { ecosystem, name } = request;
  if (request.source?.kind === "git") {
    throw new StudyError(`${name} is installed from git, so there is no published archive to verify`, {
      hint: `\`study-deps path ${spec}\` gives the exact commit that the project uses`,
    });
  }
  const source = await requireCommit(run, request, noCommit);
  using scratch = new ScratchRepo(run);
  const published = await fetchArchive(scratch, source.location);
  if (!published) {
    const title = describeRelease(source.location.id);
    throw new StudyError(`${title} cannot be verified: the registry has no source archive for it`, {
      hint: `\`study-deps path ${spec}\` gives the repository's source`,
    });
  }

  const files = await compareFiles(scratch, published, source, session.ecosystem(ecosystem).packaging);
  files.sort((a, b) => byText(a.path, b.path));
  const comparedNothing = !files.some(({ status }) => COMPARED.includes(status));
  return {
    ecosystem,
    name,
    release: source.release,
    checkedBy: published.evidence.confirmedBy,
    differs: files.some(({ status }) => status === "changed" || status === "added"),
    files,
    warnings: [
      ...published.warnings,
      ...comparedNothing ? ["no file of its archive could be compared with its source"] : [],
    ],
  };
}

function noCommit(title: string, { message, hint }: StudyError): StudyError {
  return new StudyError(`${title} cannot be verified: there is no commit to compare it with\n${message}`, { hint });
}

/** Gives each file of the archive its status. Blob ids settle most files, so only the others are fetched. */
async function compareFiles(
  scratch: ScratchRepo,
  { folder, entries, skipped }: ArchiveFolder,
  clone: InClone,
  packaging: Packaging | undefined,
): Promise<VerifiedFile[]> {
  const { commit, directory } = clone.release;
  const format = objectFormatOf(commit);
  scratch.setObjectFormat(format);
  scratch.addAlternate(clone.folder);
  const committed = parseListing(await scratch.runGit(["ls-tree", "-r", "-z", commit]));
  const ruleFiles = committed.filter((file) => isGitRuleFile(file, directory));
  const blobs = await readBlobs(scratch, clone, [...committed.filter(({ kind }) => kind === "link"), ...ruleFiles]);
  const tree = new ReleaseTree(committed, blobs);
  const rules = new GitFileRules(scratch, ruleFiles, blobs);
  const locate = (file: ArchiveFile): PublishedFile => {
    const paths = possiblePaths(file.path, directory, packaging);
    return { file, paths, sources: paths.flatMap((path) => tree.at(path)) };
  };

  const matched: VerifiedFile[] = [], unmatched: PublishedFile[] = [];
  for (const { file, paths, sources } of entries.map(locate)) {
    const id = blobId(readArchiveFile(folder, file), format);
    const isEqual = (source: TreeFile): boolean => source.id === id && (source.kind === "link" || !file.isLink);
    const equalAt = paths.find((path) => tree.at(path).some(isEqual));
    const original = sources.length || file.isLink ? sources.find(isEqual) : tree.findCopy(file.path, id);
    const isInPackage = equalAt !== undefined && isInTreeFolder(equalAt, directory);
    if (original) matched.push(verified(file, isInPackage ? "same" : "copied", original));
    else unmatched.push({ file, sources, paths });
  }
  // An entry that was unsafe to unpack cannot be compared, but it still counts as added if the commit lacks it.
  for (const each of skipped.map((path) => locate({ path, isLink: false }))) {
    if (each.sources.length) matched.push(verified(each.file, "skipped", each.sources[0]));
    else unmatched.push(each);
  }

  const likeliestPath = ({ paths }: PublishedFile): string =>
    paths.find((path) => tree.hasFolder(folderOf(path))) ?? paths[0] ?? "";
  const readable = unmatched.flatMap(({ sources }) => sources).filter(({ kind }) => kind === "file");
  const contents = await readBlobs(scratch, clone, readable);
  const templates = await rules.findTemplates(readable.map(({ path }) => path));
  const validPaths = unmatched.map(likeliestPath).filter((path) => innerPath(path) === path);
  const ignored = await rules.findIgnored(validPaths, directory);
  const buildOutput = new BuildOutput(tree, directory, packaging);

  function classify(each: PublishedFile): VerifiedFile {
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

/** Reads the contents of these files, by blob id. Each call may cost a request. */
async function readBlobs(scratch: ScratchRepo, clone: InClone, files: TreeFile[]): Promise<Map<string, Uint8Array>> {
  const ids = [...new Set(files.map(({ id }) => id))];
  if (!ids.length) return new Map();
  await fetchMissingBlobs(scratch, clone, ids);
  const objects = new CatFile(scratch.git, scratch.options);
  const blobs = await Promise.all(ids.map((id) => objects.ask("contents", id))).finally(() => objects.close());
  return new Map(blobs.flatMap((blob) => blob?.bytes ? [[blob.id, blob.bytes]] : []));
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

function blobId(content: Uint8Array, format: ObjectFormat): string {
  return createHash(format).update(`blob ${content.length}\0`).update(content).digest("hex");
}

function toLatin1(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

function verified({ path }: ArchiveFile, status: FileVerdict, source?: TreeFile): VerifiedFile {
  return { path, status, source: source?.path ?? null, reason: null };
}
