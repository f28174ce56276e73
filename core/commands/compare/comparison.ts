import type { PackageRequest } from "../../model/release.ts";
import type { Run } from "../../pipeline/run.ts";
import { ignore } from "../../util/debug.ts";
import { StudyError } from "../../util/errors.ts";
import type { GitCommand } from "./git_output.ts";
import {
  allFinished,
  fetchArchive,
  fetchMissingBlobs,
  type InArchive,
  inArchive,
  type InClone,
  openRelease,
} from "./releases.ts";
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
type Side = (InClone | InArchive) & { readonly tree: string };

/** One line of `git diff --raw`. */
interface RawChange extends Pick<ChangedFile, "path" | "oldPath" | "status"> {
  /** Its blob on each side; `undefined` where it is absent or a submodule. */
  readonly blobs: readonly [string | undefined, string | undefined];
}

/** Overrides user settings that would run a program on an untrusted file, or make a patch that does not apply. */
const PLAIN_DIFF = ["--no-ext-diff", "--no-textconv", "--src-prefix=a/", "--dst-prefix=b/", "--submodule=short"];
const RAW = ["--raw", "-z", "--no-abbrev", "--no-color"];
const STATUSES: Readonly<Record<string, ChangedFile["status"]>> = {
  A: "added",
  C: "added",
  D: "deleted",
  R: "renamed",
};

/** Prepares the diff between two releases. `paths` are git pathspecs, relative to the package's folder. */
export async function compare(
  run: Run,
  scratch: ScratchRepo,
  range: readonly [PackageRequest, PackageRequest],
  paths: readonly string[] = [],
): Promise<Comparison> {
  const { git } = run.session;
  const [from, to] = await openSides(run, scratch, range);
  const args = [...PLAIN_DIFF, from.tree, to.tree, "--", ...paths];
  const differing = parseChanges(await git.text(["diff", ...RAW, "--no-renames", ...args], scratch.options));
  await fetchChangedBlobs(scratch, from, to, differing);

  const sides = { from: from.release, to: to.release };
  const warnings = comparisonWarnings(from, to);
  if (!differing.length && paths.length && !await matchesAnyFile(scratch, [from, to], paths)) {
    warnings.push(`neither release has ${paths.join(" or ")}; paths start from the package's own folder`);
  }
  const measure = async (): Promise<SourceChange> => {
    const files = parseChanges(await git.text(["diff", ...RAW, "--numstat", ...args], scratch.options))
      .map(({ blobs: _, ...file }) => file);
    const total = (key: "additions" | "deletions"): number => files.reduce((sum, file) => sum + (file[key] ?? 0), 0);
    return { ...sides, files, additions: total("additions"), deletions: total("deletions"), warnings };
  };
  const command: GitCommand = { args: ["diff", ...args], options: scratch.options };
  return { ...sides, warnings, measure, command, isEmpty: !differing.length };
}

/** If one release has only an archive, the other's archive is used too, as packaging alone would make a large diff. */
async function openSides(run: Run, scratch: ScratchRepo, range: readonly PackageRequest[]): Promise<Side[]> {
  const sources = await allFinished(range.map((request) => openRelease(run, scratch, request)));
  const useArchives = sources.some(({ kind }) => kind === "archive");
  return allFinished(sources.map(async (found) => {
    const source = useArchives && found.kind === "commit" ? await preferArchive(run, scratch, found) : found;
    const tree = source.kind === "commit" ? await findTree(scratch, source) : await scratch.importArchive(source);
    return { ...source, tree };
  }));
}

async function preferArchive(run: Run, scratch: ScratchRepo, source: InClone): Promise<InClone | InArchive> {
  const { location } = source;
  const archive = await fetchArchive(run, scratch, location).catch(ignore(`fetching ${location.id.name}'s archive`));
  if (!archive) return source;
  const warnings = ["its published archive is compared, as the other release has no commit", ...archive.warnings];
  return inArchive(location, archive, { evidence: archive.evidence, warnings });
}

async function findTree(scratch: ScratchRepo, { release, folder }: InClone): Promise<string> {
  const { repository, ref, commit, directory } = release;
  scratch.addAlternate(folder);
  const args = ["rev-parse", "--verify", "--quiet", `${commit}:${directory}`];
  const tree = new TextDecoder().decode((await scratch.session.git.attempt(args, scratch.options)).stdout).trim();
  if (tree) return tree;
  throw new StudyError(`${repository} has no folder ${directory} at ${ref}`, {
    hint: "name the package's folder with an override in the config file",
  });
}

/** One request for each clone. */
async function fetchChangedBlobs(
  scratch: ScratchRepo,
  from: Side,
  to: Side,
  changes: readonly RawChange[],
): Promise<void> {
  const [before, after] = [0, 1].map((side) => changes.flatMap(({ blobs }) => blobs[side] ?? []));
  const isOneClone = from.folder === to.folder;
  if (from.kind === "commit") await fetchMissingBlobs(scratch, from, isOneClone ? [...before, ...after] : before);
  if (to.kind === "commit" && !isOneClone) await fetchMissingBlobs(scratch, to, after);
}

async function matchesAnyFile(
  scratch: ScratchRepo,
  sides: readonly Side[],
  paths: readonly string[],
): Promise<boolean> {
  const { session: { git }, options } = scratch;
  const empty = (await git.text(["mktree"], options)).trim();
  const list = ({ tree }: Side): Promise<string> =>
    git.text(["diff-tree", "-r", "--name-only", empty, tree, "--", ...paths], options);
  return (await Promise.all(sides.map(list))).some(Boolean);
}

function comparisonWarnings(from: Side, to: Side): string[] {
  if (from.kind !== to.kind) {
    return ["a published archive is compared with a repository, so what packaging adds or leaves out shows as changed"];
  }
  return from.kind === "commit" && to.kind === "commit" && from.repository.id !== to.repository.id
    ? [`the releases are in different repositories: ${from.repository.url} and ${to.repository.url}`]
    : [];
}

/** Parses the output of `git diff -z --raw`, with or without `--numstat`. */
function parseChanges(output: string): (RawChange & ChangedFile)[] {
  const fields = output.split("\0");
  const changes: RawChange[] = [];
  let at = 0;
  while (fields[at].startsWith(":")) {
    const [oldMode, newMode, oldId, newId, [letter]] = fields[at++].slice(1).split(" ");
    const source = letter === "R" || letter === "C" ? fields[at++] : null;
    changes.push({
      path: fields[at++],
      oldPath: letter === "R" ? source : null,
      status: STATUSES[letter] ?? "modified",
      blobs: [isBlob(oldMode) ? oldId : undefined, isBlob(newMode) ? newId : undefined],
    });
  }
  return changes.map((change) => {
    const [, added, deleted, path] = /^(\S+)\t(\S+)\t(.*)$/s.exec(fields[at] ?? "") ?? [];
    // A rename's two paths follow as fields of their own.
    at += path ? 1 : 3;
    return { ...change, additions: lineCount(added), deletions: lineCount(deleted) };
  });
}

function isBlob(mode: string): boolean {
  return mode !== "000000" && mode !== "160000";
}

function lineCount(text: string | undefined): number | null {
  return text === undefined || text === "-" ? null : Number(text);
}
