import { join } from "node:path";
import type { Session } from "../../context/mod.ts";
import {
  blobId,
  commonGitDir,
  inGitDir,
  lfsDigest,
  MAX_LFS_POINTER_BYTES,
  MODES,
  objectFormatOf,
  progressFile,
  readRepositoryConfig,
  slashed,
  type TrackedEntry,
  tryLstat,
  tryRemove,
  tryStat,
} from "../../io/mod.ts";
import { debug } from "../../util/mod.ts";
import { hashFile } from "./folder.ts";

interface Checkout {
  readonly folder: string;
  readonly gitDir: string;
  /** What its HEAD has, by path. */
  readonly tree: ReadonlyMap<string, TrackedEntry>;
  /** The paths at which its index differs from that. */
  readonly staged: ReadonlySet<string>;
}

const OWNER_EXECUTES = 0o100;

/** Finds which of these tracked files are neither the commit's bytes nor what a checkout makes of them. */
export async function findEditedFiles(
  session: Session,
  checkout: Checkout,
  files: ReadonlyMap<string, Deno.FileInfo>,
): Promise<string[]> {
  const { folder, gitDir, tree, staged } = checkout;
  const hasOtherMode = modeCheck(gitDir);
  const edited: string[] = [], maybeConverted = new Map<string, number>();
  for (const [path, info] of files) {
    session.signal.throwIfAborted();
    const entry = tree.get(path);
    if (!entry || hasOtherMode(entry.mode, info)) edited.push(path);
    else if (await hashBlob(`${folder}/${path}`, info, entry.id) === entry.id) continue;
    else if (info.isSymlink || staged.has(path)) edited.push(path);
    else maybeConverted.set(path, info.size);
  }
  return [...edited, ...maybeConverted.size ? await findUnlikeCheckout(session, checkout, maybeConverted) : []].sort();
}

/** Returns a test of a file's type and its executable bit. Where links cannot be made, git writes one as a file. */
function modeCheck(gitDir: string): (mode: string, info: Deno.FileInfo) => boolean {
  const isExecutable = (info?: Deno.FileInfo): boolean => ((info?.mode ?? 0) & OWNER_EXECUTES) !== 0;
  // A disk that keeps no modes shows either every file as executable, HEAD included, or none.
  const seesGain = Deno.build.os !== "windows" && !isExecutable(tryStat(join(gitDir, "HEAD")));
  const seesLoss = seesGain && readRepositoryConfig(gitDir)?.values.get("core.filemode") !== "false";
  return (mode, info) => {
    if (info.isSymlink) return mode !== MODES.link;
    if (!info.isFile) return true;
    return mode === MODES.executable ? seesLoss && !isExecutable(info) : seesGain && isExecutable(info);
  };
}

/** The id that git gives these very bytes, by the algorithm of `like`. */
async function hashBlob(path: string, { isSymlink, size }: Deno.FileInfo, like: string): Promise<string> {
  const algorithm = objectFormatOf(like);
  if (!isSymlink) return await hashFile(algorithm, path, size, `blob ${size}\0`);
  return await blobId(new TextEncoder().encode(slashed(Deno.readLinkSync(path))), algorithm);
}

/**
 * Checks files, given with their sizes, out into a temporary folder, and returns those that come out differently.
 * Attributes may have a checkout change line ends, `$Id$` or the encoding. No filter program is run.
 */
async function findUnlikeCheckout(
  { git }: Session,
  { folder, gitDir }: Checkout,
  sizes: ReadonlyMap<string, number>,
): Promise<string[]> {
  const scratch = Deno.makeTempDirSync({ prefix: "study-deps-" });
  try {
    // A clone of ours was checked out without `core.autocrlf`, whatever has been set since.
    const isOurs = tryStat(progressFile(commonGitDir(gitDir)));
    const args = ["checkout-index", "--ignore-skip-worktree-bits", `--prefix=${slashed(scratch)}/`, "-z", "--stdin"];
    const { code, stderr } = await git.attempt(args, {
      ...inGitDir(gitDir, folder),
      config: ["core.eol=native", ...isOurs ? ["core.autocrlf=false"] : []],
      input: [...sizes.keys()].map((path) => `${path}\0`).join(""),
    });
    // What it could not write counts as edited.
    if (code !== 0) debug(`checking out the files of ${folder} again`, stderr);
    const unlike: string[] = [];
    for (const [path, size] of sizes) {
      if (await readExpectedDigest(join(scratch, path)) !== await hashFile("sha256", join(folder, path), size)) {
        unlike.push(path);
      }
    }
    return unlike;
  } finally {
    tryRemove(scratch);
  }
}

/** A file's SHA-256. For a Git LFS pointer, that of the content which `git lfs pull` puts in its place. */
async function readExpectedDigest(path: string): Promise<string | undefined> {
  const info = tryLstat(path);
  if (!info?.isFile) return undefined;
  const pointedTo = info.size < MAX_LFS_POINTER_BYTES ? lfsDigest(Deno.readFileSync(path)) : undefined;
  return pointedTo ?? await hashFile("sha256", path, info.size);
}
