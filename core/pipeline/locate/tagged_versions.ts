import type { Ecosystem, Repository } from "../../api/mod.ts";
import type { Session } from "../../context/session.ts";
import type { Refs } from "../../io/git/refs.ts";
import { parseRepository } from "../../io/git_url/address.ts";
import type { PackageRequest } from "../../model/release.ts";
import { Remote } from "../fetch/remote.ts";
import { tagIndex, tagQuery } from "../match/tag_query.ts";
import type { UserChoice } from "./user_choice.ts";

/** The versions that a package's tags name, if its repository is known without a registry: by the user, or by its name. */
export async function taggedVersions(session: Session, wanted: PackageRequest, choice: UserChoice): Promise<string[]> {
  const ecosystem = session.ecosystem(wanted.ecosystem);
  const context = session.registry(ecosystem.id, wanted.folder);
  const rule = await session.plugins.call(ecosystem, () => ecosystem.releaseTags?.(wanted, context));
  const repository = choice.repository ?? (rule && parseRepository(rule.repository));
  if (!repository) return [];
  const { refs } = await new Remote(session, repository).list([repository.url]);
  if (!rule) return byGeneralRules(refs, ecosystem, wanted.name, repository, choice);
  return [...refs.tags.keys()].flatMap((tag) => rule.versionOf(tag) ?? []);
}

function byGeneralRules(
  refs: Refs,
  ecosystem: Ecosystem,
  name: string,
  repository: Repository,
  { override }: UserChoice,
): string[] {
  const query = tagQuery({ ecosystem, name, version: null, repository, origin: {}, override });
  return tagIndex(refs).nearest(query, Infinity).map(({ version }) => ecosystem.normalizeVersion?.(version) ?? version);
}
