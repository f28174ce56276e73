import type { Session } from "../../context/mod.ts";
import { objectFormatOf } from "../../io/mod.ts";
import type { FileVerdict, VerifiedFile } from "../../model/mod.ts";
import { compareFiles, hashPackage, judge, proofOf } from "../../pipeline/content/mod.ts";
import { describeRelease } from "../../pipeline/mod.ts";
import { byText, StudyError } from "../../util/mod.ts";
import { parseOneSpec, selectOne } from "./range.ts";
import { fetchArchive, requireCommit, startComparison } from "./releases.ts";
import { ScratchRepo } from "./scratch_repo.ts";
import type { SourceOptions, Verification } from "./types.ts";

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
  const source = await requireCommit(run, request, noCommit);
  using scratch = new ScratchRepo(run);
  const published = await fetchArchive(scratch, source.location);
  if (!published) {
    const title = describeRelease(source.location.id);
    throw new StudyError(`${title} cannot be verified: the registry has no source archive for it`, {
      hint: `\`study-deps path ${spec}\` gives the repository's source`,
    });
  }

  const committed = { ...source.release, ecosystem: session.ecosystem(ecosystem) };
  const hashed = await hashPackage(published, committed.ecosystem, objectFormatOf(committed.commit), session.signal);
  const comparison = await source.withClone((clone) => compareFiles(clone, committed, hashed));
  const files = publicFields(comparison.files);
  const embedded = publicFields(comparison.embedded).filter(({ status }) => COMPARED.includes(status));
  const comparedNothing = !embedded.length && !files.some(({ status }) => COMPARED.includes(status));
  return {
    ecosystem,
    name,
    release: source.release,
    checkedBy: published.evidence.confirmedBy,
    differs: files.some(({ status }) => status === "changed" || status === "added"),
    files,
    embedded,
    proof: proofOf(judge(comparison, committed), "archive"),
    warnings: [
      ...published.warnings,
      ...comparedNothing ? ["no file of its archive could be compared with its source"] : [],
    ],
  };
}

function noCommit(title: string, { message, hint }: StudyError): StudyError {
  return new StudyError(`${title} cannot be verified: there is no commit to compare it with\n${message}`, { hint });
}

function publicFields(files: readonly VerifiedFile[]): VerifiedFile[] {
  return files.map(({ path, status, source, reason }) => ({ path, status, source, reason }))
    .sort((a, b) => byText(a.path, b.path));
}
