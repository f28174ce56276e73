import type { Ecosystem, Repository } from "../api/mod.ts";
import { Remote } from "../clone/remote.ts";
import type { Refs } from "../git/refs.ts";
import { tagQuery } from "../match/sought.ts";
import { tagIndex } from "../match/tag_index.ts";
import { parseRepository } from "../repository/address.ts";
import type { Wanted } from "../select/select.ts";
import type { Session } from "../session.ts";
import type { UserChoice } from "./user_choice.ts";

/** The versions that a package's tags name, if its repository is known without a registry: by the user, or by its name. */
export async function taggedVersions(session: Session, wanted: Wanted, choice: UserChoice): Promise<string[]> {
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
