import { nulRows, objectFormatOf } from "../../io/mod.ts";
import type { PackageRequest } from "../../model/mod.ts";
import { StudyError } from "../../util/mod.ts";
import type { GitCommand } from "./git_output.ts";
import { allFinished, fetchMissingBlobs, type OpenedRelease, openReleases } from "./releases.ts";
import type { ScratchRepo } from "./scratch_repo.ts";
import type { ChangedFile, SourceChange } from "./types.ts";

/** Two releases in a scratch repository, with every file that differs fetched. No clone's lock is held any more. */
export interface Comparison extends Pick<SourceChange, "from" | "to" | "warnings"> {
  /** `git diff` between them. */
  readonly command: GitCommand;
  readonly isEmpty: boolean;
  /** Lists the changed files and counts their lines. */
  measure(): Promise<SourceChange>;
}

/** A release, with the tree of the package's folder. */
type Side = OpenedRelease & { readonly tree: string };

/** Overrides user settings that would run a program on an untrusted file, hide a change, or spoil the patch. */
const PLAIN_DIFF = [
  "--no-ext-diff",
  "--no-textconv",
  "--src-prefix=a/",
  "--dst-prefix=b/",
  "--submodule=short",
  "--ignore-submodules=none",
  "-O/dev/null",
];
const RAW = ["--raw", "-z", "--no-abbrev", "--no-color"];
const STATUSES: Record<string, ChangedFile["status"]> = { A: "added", C: "added", D: "deleted", R: "renamed" };

/** Prepares the diff between two releases. `paths` are git pathspecs, relative to the package's folder. */
export async function compare(
  scratch: ScratchRepo,
  range: readonly [PackageRequest, PackageRequest],
  paths: readonly string[] = [],
): Promise<Comparison> {
  const opened = await openReleases(scratch, range);
  const [format = "sha1", other] = new Set(opened.flatMap(({ release }) => release.commit ?? []).map(objectFormatOf));
  if (other) {
    throw new StudyError("one release's repository uses SHA-1 and the other's SHA-256, so git cannot compare them", {
      hint: "get both with `study-deps path`, and compare the folders with `git diff --no-index`",
    });
  }
  scratch.setObjectFormat(format);
  const [from, to] = await allFinished(opened.map((source) => addTree(scratch, source)));
  const args = [...PLAIN_DIFF, from.tree, to.tree, "--", ...paths];
  const differing = await scratch.runGit(["diff", ...RAW, "--no-renames", ...args]);
  await fetchChangedBlobs(scratch, from, to, differing);

  const sides = { from: from.release, to: to.release };
  const warnings = comparisonWarnings(from, to);
  if (!differing && paths.length && !await matchesAnyFile(scratch, [from, to], paths)) {
    warnings.push(`neither release has ${paths.join(" or ")}; paths start from the package's own folder`);
  }
  const measure = async (): Promise<SourceChange> => {
    const files = parseChangedFiles(await scratch.runGit(["diff", ...RAW, "--numstat", ...args]));
    const total = (key: "additions" | "deletions"): number => files.reduce((sum, file) => sum + (file[key] ?? 0), 0);
    return { ...sides, files, additions: total("additions"), deletions: total("deletions"), warnings };
  };
  const command: GitCommand = { args: ["diff", ...args], options: scratch.options };
  return { ...sides, warnings, measure, command, isEmpty: !differing };
}

async function addTree(scratch: ScratchRepo, source: OpenedRelease): Promise<Side> {
  if (source.kind === "archive") return { ...source, tree: await scratch.importArchive(source) };
  const { repository, ref, commit, directory } = source.release;
  scratch.addAlternate(source.folder);
  const args = ["rev-parse", "--verify", "--quiet", `${commit}:${directory}`];
  const tree = new TextDecoder().decode((await scratch.git.attempt(args, scratch.options)).stdout).trim();
  if (tree) return { ...source, tree };
  throw new StudyError(`${repository} has no folder ${directory} at ${ref}`, {
    hint: "name the package's folder with an override in the config file",
  });
}

/** Fetches the blobs in the output of `git diff -z --raw --no-renames`, in one request for each clone. */
async function fetchChangedBlobs(scratch: ScratchRepo, from: Side, to: Side, output: string): Promise<void> {
  const changes = nulRows(output, 2).map(([header]) => header.slice(1).split(" "));
  const before = changes.flatMap(([mode, , id]) => isBlob(mode) ? id : []);
  const after = changes.flatMap(([, mode, , id]) => isBlob(mode) ? id : []);
  const isOneClone = from.folder === to.folder;
  if (from.kind === "commit") await fetchMissingBlobs(scratch, from, isOneClone ? [...before, ...after] : before);
  if (to.kind === "commit" && !isOneClone) await fetchMissingBlobs(scratch, to, after);
}

async function matchesAnyFile(scratch: ScratchRepo, sides: Side[], paths: readonly string[]): Promise<boolean> {
  const empty = (await scratch.runGit(["mktree"])).trim();
  const lists = sides.map(({ tree }) =>
    scratch.runGit(["diff-tree", "-r", "--name-only", empty, tree, "--", ...paths])
  );
  return (await Promise.all(lists)).some(Boolean);
}

function comparisonWarnings(from: Side, to: Side): string[] {
  if (from.kind !== to.kind) {
    return ["a published archive is compared with a repository, so what packaging adds or leaves out shows as changed"];
  }
  return from.kind === "commit" && to.kind === "commit" && from.repository.id !== to.repository.id
    ? [`the releases are in different repositories: ${from.repository.url} and ${to.repository.url}`]
    : [];
}

/** Parses the output of `git diff -z --raw --numstat`: each file's status, and then each file's line counts. */
function parseChangedFiles(output: string): ChangedFile[] {
  const fields = output.split("\0");
  const files: Omit<ChangedFile, "additions" | "deletions">[] = [];
  let at = 0;
  while (fields[at].startsWith(":")) {
    const [, , , , [letter]] = fields[at++].split(" ");
    const source = letter === "R" || letter === "C" ? fields[at++] : null;
    files.push({ path: fields[at++], oldPath: letter === "R" ? source : null, status: STATUSES[letter] ?? "modified" });
  }
  return files.map((file) => {
    const [, added, deleted, path] = /^(\S+)\t(\S+)\t(.*)$/s.exec(fields[at] ?? "") ?? [];
    // A rename's two paths follow as fields of their own.
    at += path ? 1 : 3;
    return { ...file, additions: lineCount(added), deletions: lineCount(deleted) };
  });
}

/** Whether the mode is neither that of an absent file nor a submodule's. */
function isBlob(mode: string): boolean {
  return mode !== "000000" && mode !== "160000";
}

function lineCount(text: string | undefined): number | null {
  return text === undefined || text === "-" ? null : Number(text);
}
