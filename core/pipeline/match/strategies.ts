import type { Candidate, Origin, RefSearch, RefStrategy } from "../../api/mod.ts";
import { EVIDENCE_KINDS, type Session } from "../../context/mod.ts";
import type { MatchTarget } from "../../model/mod.ts";
import { lazy } from "../../util/mod.ts";
import { COMPUTED_VERSION, findComputedVersion, stampedCommit } from "./computed_version.ts";
import type { MatchContext } from "./context.ts";
import { tagIndex } from "./tag_query.ts";
import { releaseBranches, type TagMatch } from "./tags/mod.ts";

/** Each branch that is tried costs a fetch of its tip. */
const MAX_BRANCHES = 4;

/**
 * The strategies to try for a release, in order. The user's tag pattern is first. The rest go by the strength of their
 * evidence, with plugins' strategies before the built-in one of the same strength.
 */
export function orderStrategies(context: MatchContext): RefStrategy[] {
  const { release } = context;
  const all = withPlugins(context, builtInStrategies(context)).filter(({ rung }) => rung !== "content");
  const ranked = EVIDENCE_KINDS.flatMap((rung) => all.filter((strategy) => strategy.rung === rung));
  const afterTags = ranked.findLastIndex(({ rung }) => rung !== "history" && rung !== "branch") + 1;
  return [tagPatternStrategy(release), ...ranked.toSpliced(afterTags, 0, lateRecordedStrategy(release))];
}

/** The strategies that choose a commit by its files, plugins' first. */
export function orderContentStrategies(context: MatchContext, builtIn: RefStrategy): RefStrategy[] {
  return withPlugins(context, [builtIn]).filter(({ rung }) => rung === "content");
}

/** The plugins' strategies for the release's ecosystem, then those of `builtIn` that none of them replaces. */
function withPlugins({ session, release }: MatchContext, builtIn: readonly RefStrategy[]): RefStrategy[] {
  const plugins = [...session.plugins.strategies.values()]
    .filter(({ ecosystems }) => ecosystems?.includes(release.ecosystem.id) ?? true);
  const replaced = new Set(plugins.flatMap(({ replaces }) => replaces ?? []));
  return [
    ...plugins.map((strategy) => guarded(strategy, session)),
    ...builtIn.filter(({ rung }) => !replaced.has(rung)),
  ];
}

function builtInStrategies({ release, refs, repo, query, readHistory }: MatchContext): RefStrategy[] {
  const { origin } = release;
  const matches = lazy(() => tagIndex(refs).match(query));
  const tagCandidates = (kind: TagMatch["kind"], search: RefSearch): Candidate[] =>
    matches().filter((match) => match.kind === kind).flatMap(({ tag, doubt }) => tagCandidate(search, tag, { doubt }));
  return [
    { id: "recorded", rung: "recorded", propose: () => recordedCandidates(origin).filter(({ doubt }) => !doubt) },
    { id: "named-tag", rung: "named-tag", propose: (search) => tagCandidates("named", search) },
    {
      id: "plain-tag",
      rung: "plain-tag",
      propose(search) {
        const fromMetadata = tagCandidate(search, origin.tag, {
          reason: `the tag ${origin.tag}, which the metadata names`,
          doubt: "the metadata's tag may be left over from another release",
        });
        const plain = tagCandidates("plain", search);
        return [...plain.filter(({ doubt }) => !doubt), ...fromMetadata, ...plain.filter(({ doubt }) => doubt)];
      },
    },
    {
      id: COMPUTED_VERSION,
      rung: "history",
      propose({ release: { version } }) {
        const commit = repo && stampedCommit(version);
        return commit ? [{ commit, reason: "the commit in the version" }] : [];
      },
    },
    {
      id: "history",
      rung: "history",
      async propose({ release: { version } }) {
        const bump = (await readHistory())?.bump;
        return bump ? [{ ...bump, reason: `the commit that set the manifest to ${version}` }] : [];
      },
    },
    {
      id: COMPUTED_VERSION,
      rung: "history",
      async propose() {
        const history = await readHistory();
        return repo && history ? findComputedVersion(repo, history) : [];
      },
    },
    {
      id: "branch",
      rung: "branch",
      propose: ({ branches }) =>
        releaseBranches(branches.keys(), query).slice(0, MAX_BRANCHES).map(({ branch }) => ({
          commit: branches.get(branch) ?? "",
          branch,
          reason: `the tip of the branch ${branch}`,
        })),
    },
  ];
}

function tagPatternStrategy({ override }: MatchTarget): RefStrategy {
  return {
    id: "override",
    rung: "named-tag",
    propose(search) {
      const { name, version } = search.release;
      const tag = override?.tag?.replace(/\{(name|version)\}/g, (_, field) => field === "name" ? name : version);
      return tagCandidate(search, tag, { reason: `the tag ${tag}, by the config file's pattern` });
    },
  };
}

/** The recorded commits that are tried after the tags: those that cost a registry request, then the unreliable ones. */
function lateRecordedStrategy({ origin, fetchRegistryOrigin }: MatchTarget): RefStrategy {
  return {
    id: "recorded",
    rung: "recorded",
    async propose() {
      const fetched = recordedCandidates(await fetchRegistryOrigin?.() ?? {});
      const unreliable = [...recordedCandidates(origin), ...fetched].filter(({ doubt }) => doubt);
      return [...fetched.filter(({ doubt }) => !doubt), ...unreliable];
    },
  };
}

/** Wraps a plugin's strategy, so that its failure is a warning and the other strategies still run. */
function guarded(strategy: RefStrategy, session: Session): RefStrategy {
  return {
    id: strategy.id,
    rung: strategy.rung,
    async propose(search) {
      try {
        return (await strategy.propose(search)).map((each) => ({ ...each, commit: each.commit.toLowerCase() }));
      } catch (thrown) {
        const { message, hint } = session.plugins.describeFailure(strategy, thrown);
        session.warn(message, hint);
        return [];
      }
    },
  };
}

function recordedCandidates({ commits = [] }: Origin): Candidate[] {
  return commits.map(({ id, source, doubt }) => ({
    commit: id.toLowerCase(),
    reason: `the commit in ${source}`,
    doubt,
  }));
}

function tagCandidate({ tags }: RefSearch, tag: string | undefined, more: Partial<Candidate>): Candidate[] {
  const commit = tag === undefined ? undefined : tags.get(tag);
  return commit ? [{ commit, tag, reason: `the tag ${tag}`, ...more }] : [];
}
