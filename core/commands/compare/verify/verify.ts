import type { Session } from "../../../context/session.ts";
import { CatFile } from "../../../io/git/cat_file.ts";
import { describeRelease } from "../../../pipeline/fetch/archive.ts";
import { StudyError } from "../../../util/errors.ts";
import { byText } from "../../../util/text.ts";
import { parseOneSpec, selectOne } from "../range.ts";
import { fetchArchive, fetchMissingBlobs, type InClone, requireCommit, startComparison } from "../releases.ts";
import { ScratchRepo } from "../scratch_repo.ts";
import type { FileVerdict, SourceOptions, Verification } from "../types.ts";
import { type CommitFiles, compareFiles } from "./compare_files.ts";
import { parseListing, type TreeFile } from "./release_tree.ts";

/** Where {@linkcode verifyRelease} looks for the commit. */
export type VerifyOptions = Omit<SourceOptions, "noArchive">;

const COMPARED: readonly FileVerdict[] = ["same", "line-ends", "substituted", "changed"];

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
  const source = await requireCommit(
    run,
    request,
    (title, { message, hint }) =>
      new StudyError(`${title} cannot be verified: there is no commit to compare it with\n${message}`, { hint }),
  );
  using scratch = new ScratchRepo(session);
  const published = await fetchArchive(run, scratch, source.location);
  if (!published) {
    throw new StudyError(
      `${describeRelease(source.location.id)} cannot be verified: the registry has no source archive for it`,
      {
        hint: `\`study-deps path ${spec}\` gives the repository's source`,
      },
    );
  }

  const committed = await readCommit(scratch, source);
  const files = await compareFiles(scratch, published, committed, session.ecosystem(ecosystem).packaging);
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

async function readCommit(scratch: ScratchRepo, source: InClone): Promise<CommitFiles> {
  const { git } = scratch.session;
  const { commit, directory } = source.release;
  scratch.addAlternate(source.folder);
  const read = async (files: readonly TreeFile[]): Promise<Map<string, Uint8Array>> => {
    const ids = [...new Set(files.map(({ id }) => id))];
    if (!ids.length) return new Map();
    await fetchMissingBlobs(scratch, source, ids);
    const objects = new CatFile(git, scratch.options);
    const blobs = await Promise.all(ids.map((id) => objects.ask("contents", id))).finally(() => objects.close());
    return new Map(blobs.flatMap((blob) => blob?.bytes ? [[blob.id, blob.bytes]] : []));
  };
  return { directory, read, files: parseListing(await git.text(["ls-tree", "-r", "-z", commit], scratch.options)) };
}
