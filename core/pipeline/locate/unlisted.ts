import type { MatchTarget, PackageRequest } from "../../model/mod.ts";
import { languageFolder } from "../../store/mod.ts";
import { asStudyError, StudyError } from "../../util/mod.ts";
import { tagIndex, tagQuery } from "../match/tag_query.ts";
import type { Run } from "../run.ts";
import type { Repositories } from "./repositories.ts";

/**
 * Looks for a release that the registry does not have in the repository that the package's page names. A registry does
 * not say whether a version was deleted or never existed, so it takes a tag of that version. Without one, only a version
 * that the project uses is looked for, and only a commit whose manifest declares it will do. `missing` is the error.
 */
export async function findUnlisted(
  { session, options, clones }: Run,
  request: PackageRequest,
  found: MatchTarget,
  missing: StudyError,
): Promise<Repositories> {
  const { ecosystem, name, version, repository } = found;
  const repositoryWarning = `the ${ecosystem.id} registry no longer has ${name} ${version}, or never had it; ` +
    `${repository.url} is the repository of its other releases`;
  const target = { ...found, origin: { ...found.origin, commits: [], tag: undefined }, repositoryWarning };
  const because = (reason: string): StudyError =>
    new StudyError(`${missing.message}\n${reason}`, { hint: missing.hint });

  const { refs } = await clones.listRefs(repository, languageFolder(session, ecosystem, options.language))
    .catch((error) => Promise.reject(because(asStudyError(error).message)));
  if (tagIndex(refs).match(tagQuery(target)).length > 0) return { targets: [target], foundBy: "registry" };
  const noRepository = because(`${repository.url} has no tag for that version either`);
  if (request.version === null) throw noRepository;
  return { targets: [{ ...target, isGuessed: true }], foundBy: "registry", noRepository };
}
