import type { Session } from "../../../context/session.ts";
import { CatFile } from "../../../io/git/cat_file.ts";
import { StudyError } from "../../../util/errors.ts";
import { byText } from "../../../util/text.ts";
import { needBlobs } from "../blobs.ts";
import { fetchPublished } from "../published_files.ts";
import { parseOneSpec, selectOne } from "../range.ts";
import { type InClone, ReleaseFinder } from "../release_finder.ts";
import type { SourceOptions } from "../types.ts";
import { Workbench } from "../workbench.ts";
import { type Committed, judgeFiles } from "./judge_files.ts";
import { parseListing, type TreeFile } from "./release_tree.ts";
import type { FileVerdict, Verification } from "./types.ts";

/** Where {@linkcode verifyRelease} looks for the commit. */
export type VerifyOptions = Omit<SourceOptions, "noArchive">;

const COMPARED: readonly FileVerdict[] = ["same", "line-ends", "substituted", "changed"];

/** Compares a release's published archive with its commit, file by file. Throws if it lacks either. */
export async function verifyRelease(
  session: Session,
  spec: string,
  options: VerifyOptions = {},
): Promise<Verification> {
  const finder = new ReleaseFinder(session, options);
  const wanted = await selectOne(session, finder.project, await parseOneSpec(session, spec));
  const { ecosystem, name } = wanted;
  if (wanted.source?.kind === "git") {
    throw new StudyError(`${name} is installed from git, so there is no published archive to verify`, {
      hint: `\`study-deps path ${spec}\` gives the very commit that the project uses`,
    });
  }
  const found = await finder.find(wanted);
  const title = `${name} ${found.step.identity.version ?? ""}`.trim();
  if (found.problem) {
    const { message, hint } = found.problem;
    throw new StudyError(`${title} cannot be verified: there is no commit to compare it with\n${message}`, { hint });
  }
  using bench = new Workbench(session);
  const published = await fetchPublished(bench, finder.clones, found.step);
  if (!published) {
    throw new StudyError(`${title} cannot be verified: the registry has no source archive for it`, {
      hint: `\`study-deps path ${spec}\` gives the repository's source`,
    });
  }

  const committed = await commitOf(finder, bench, found);
  const files = await judgeFiles(bench, published, committed, session.ecosystem(ecosystem).packaging);
  files.sort((a, b) => byText(a.path, b.path));
  const isBlind = !files.some(({ status }) => COMPARED.includes(status));
  return {
    ecosystem,
    name,
    release: found.release,
    checkedBy: published.evidence.confirmedBy,
    differs: files.some(({ status }) => status === "changed" || status === "added"),
    files,
    warnings: [...published.warnings, ...isBlind ? ["no file of its archive could be compared with its source"] : []],
  };
}

async function commitOf(finder: ReleaseFinder, bench: Workbench, found: InClone): Promise<Committed> {
  const { git } = finder.session;
  const { commit, directory } = found.release;
  bench.borrow(found.folder);
  const read = async (files: readonly TreeFile[]): Promise<Map<string, Uint8Array>> => {
    const ids = [...new Set(files.map(({ id }) => id))];
    if (!ids.length) return new Map();
    await needBlobs(finder, bench, found, ids);
    const objects = new CatFile(git, bench.options);
    const blobs = await Promise.all(ids.map((id) => objects.ask("contents", id))).finally(() => objects.close());
    return new Map(blobs.flatMap((blob) => blob?.bytes ? [[blob.id, blob.bytes]] : []));
  };
  return { directory, read, files: parseListing(await git.text(["ls-tree", "-r", "-z", commit], bench.options)) };
}
