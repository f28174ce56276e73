import type { Candidate, Origin, RefSearch, RefStrategy } from "../../api/mod.ts";
import { EVIDENCE_KINDS } from "../../context/plugins/shape.ts";
import type { LocatedRelease } from "../../model/release.ts";
import { lazy } from "../../util/concurrency.ts";
import type { HistoryFinding } from "./history.ts";
import { releaseBranches, type TagIndex, type TagMatch, type TagQuery } from "./tags/mod.ts";

interface Means {
  readonly index: () => TagIndex;
  readonly query: TagQuery;
  /** Absent in a dry run, which reads no history. */
  readonly history?: () => Promise<HistoryFinding>;
}

/** The strategies to try for a release, in order: the user's pattern, then each rung's plugins and general strategy. */
export function strategiesFor(sought: LocatedRelease, registered: Iterable<RefStrategy>, means: Means): RefStrategy[] {
  const plugins = [...registered].filter(({ ecosystems }) => ecosystems?.includes(sought.ecosystem.id) ?? true);
  const replaced = new Set(plugins.flatMap(({ replaces }) => replaces ?? []));
  const general = generalStrategies(sought, means).filter(({ id }) => !replaced.has(id));
  const ranked = EVIDENCE_KINDS.flatMap((rung) =>
    [...plugins, ...general].filter((strategy) => strategy.rung === rung)
  );
  const afterTags = ranked.findLastIndex(({ rung }) => rung !== "history" && rung !== "branch") + 1;
  return [tagPattern(sought), ...ranked.toSpliced(afterTags, 0, lateRecords(sought))];
}

function generalStrategies({ origin }: LocatedRelease, { index, query, history }: Means): RefStrategy[] {
  const matches = lazy(() => index().match(query));
  const tagsOf = (kind: TagMatch["kind"], search: RefSearch): Candidate[] =>
    matches().filter((match) => match.kind === kind).flatMap(({ tag, doubt }) => tagCandidate(search, tag, { doubt }));
  return [
    { id: "recorded", rung: "recorded", propose: () => recordedCandidates(origin, false) },
    { id: "named-tag", rung: "named-tag", propose: (search) => tagsOf("named", search) },
    {
      id: "plain-tag",
      rung: "plain-tag",
      propose(search) {
        const doubt = "the metadata's tag may be left over from another release";
        const hinted = tagCandidate(search, origin.tag, {
          doubt,
          reason: `the tag ${origin.tag}, which the metadata names`,
        });
        const plain = tagsOf("plain", search);
        return [...plain.filter((each) => !each.doubt), ...hinted, ...plain.filter((each) => each.doubt)];
      },
    },
    {
      id: "history",
      rung: "history",
      async propose({ release }) {
        const setAt = (await history?.())?.setAt;
        return setAt ? [{ ...setAt, reason: `the commit that set the manifest to ${release.version}` }] : [];
      },
    },
    {
      id: "branch",
      rung: "branch",
      propose: ({ branches }) =>
        releaseBranches(branches.keys(), query).slice(0, 4).map(({ branch }) => ({
          commit: branches.get(branch) ?? "",
          branch,
          reason: `the tip of the branch ${branch}`,
        })),
    },
  ];
}

function tagPattern({ override }: LocatedRelease): RefStrategy {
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

/** Records that are doubtful, or that cost a request, wait until the tags have failed. */
function lateRecords({ origin, fetchRegistryOrigin: fullerOrigin }: LocatedRelease): RefStrategy {
  return {
    id: "recorded",
    rung: "recorded",
    async propose() {
      const fuller = await fullerOrigin?.() ?? {};
      return [
        ...recordedCandidates(fuller, false),
        ...[origin, fuller].flatMap((each) => recordedCandidates(each, true)),
      ];
    },
  };
}

function recordedCandidates({ commits = [] }: Origin, doubtful: boolean): Candidate[] {
  return commits.filter(({ doubt }) => Boolean(doubt) === doubtful)
    .map(({ id, source, doubt }) => ({ commit: id.toLowerCase(), reason: `the commit in ${source}`, doubt }));
}

function tagCandidate({ tags }: RefSearch, tag: string | undefined, more: Partial<Candidate>): Candidate[] {
  const commit = tag === undefined ? undefined : tags.get(tag);
  return commit ? [{ commit, tag, reason: `the tag ${tag}`, ...more }] : [];
}
