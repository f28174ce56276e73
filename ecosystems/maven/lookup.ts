import type { RegistryContext } from "../../plugin.ts";
import { isReachable, type Remote, remoteAt } from "./repositories.ts";
import { configuredRemotes, isPrivate, settingsOf, type Wanted } from "./settings.ts";

type Question<T> = (remote: Remote) => Promise<T | undefined>;

/** The answer of the first repository that has one. */
export async function firstAnswer<T>(pkg: Wanted, context: RegistryContext, ask: Question<T>): Promise<T | undefined> {
  const oneByOne = (tier: Remote[]): Remote[][] =>
    tier.toSorted((a, b) => Number(b.odds === "likely") - Number(a.odds === "likely")).map((remote) => [remote]);
  return (await answersInRounds(pkg, context, ask, oneByOne))[0];
}

/** The answers of the private repositories, else of the public ones. */
export function allAnswers<T>(pkg: Wanted, context: RegistryContext, ask: Question<T>): Promise<T[]> {
  return answersInRounds(pkg, context, ask, (tier) => [tier]);
}

/**
 * Private repositories go first, so that no public one hears the name of what they hold. When one fails, the name
 * goes only to the public ones that the build itself asks before it.
 */
async function answersInRounds<T>(
  pkg: Wanted,
  context: RegistryContext,
  ask: Question<T>,
  roundsOf: (tier: Remote[]) => Remote[][],
): Promise<T[]> {
  const remotes = context.override
    ? [remoteAt({ id: "", url: context.override }, await settingsOf(context))]
    : (await configuredRemotes(pkg, context)).filter(({ url }) => !url.startsWith("file:"));
  const tierOf = ({ isPublic, odds }: Remote): number => !isPublic ? 0 : odds === "unlikely" ? 2 : 1;
  const rounds = [0, 1, 2].flatMap((tier) => roundsOf(remotes.filter((remote) => tierOf(remote) === tier)));
  const failures = new Map<Remote, unknown>();

  async function attempt(remote: Remote): Promise<T | undefined> {
    const isBehindFailure = remote.isPublic &&
      remotes.slice(0, remotes.indexOf(remote)).some((earlier) => !earlier.isPublic && failures.has(earlier));
    if (isBehindFailure && await isPrivate(pkg, context)) return undefined;
    const answer = isReachable(remote)
      ? ask(remote)
      : Promise.reject(context.host.error(`the repository ${remote.url} has no http or https address`));
    return await answer.catch((error) => void failures.set(remote, error));
  }

  for (const round of rounds) {
    const answers = (await Promise.all(round.map(attempt))).filter((answer) => answer !== undefined);
    if (answers.length) return answers;
  }
  const [failure] = [...failures].filter(([remote]) => tierOf(remote) < 2);
  if (failure) throw explained(...failure, context);
  return [];
}

function explained(remote: Remote, error: unknown, { host, override }: RegistryContext): unknown {
  if (override || remote.isPublic || !(error instanceof Error)) return error;
  const isRefusal = "status" in error && (error.status === 401 || error.status === 403);
  const remedy = isRefusal
    ? "give it a login in ~/.netrc, or in ~/.m2/settings.xml as a <server> with the id of a mirror or repository there"
    : "try again when it answers, or give it a mirror in ~/.m2/settings.xml";
  return host.error(error.message, `${remedy}; or name the one repository to ask with STUDY_DEPS_REGISTRY_MAVEN`);
}
