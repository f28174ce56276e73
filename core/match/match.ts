import type { GitSource, RefStrategy, Rung } from "../api/mod.ts";
import { defaultBranch } from "../clone/default_branch.ts";
import { StudyError } from "../errors.ts";
import { isCommitId, type Refs, shortId } from "../git/refs.ts";
import { formatSpec } from "../select/spec.ts";
import type { Session } from "../session.ts";
import { type Access, Ladder, tagIndex } from "./ladder.ts";
import { type Sought, tagQuery } from "./sought.ts";
import type { Match, Refusal } from "./types.ts";

/** The repository was reached, and no commit in it can be taken for the release. */
export class NoMatch extends StudyError {
  constructor(message: string, hint: string, readonly refused: readonly Refusal[]) {
    super(message, { hint });
  }
}

/** Finds a release's commit, or throws {@linkcode NoMatch}. Without `access` no tree is read. */
export async function matchRelease(session: Session, sought: Sought, refs: Refs, access?: Access): Promise<Match> {
  const ladder = new Ladder(session, sought, refs, access);
  const { pin, version } = sought;
  const pinned = pin && await matchPin(ladder, pin, refs, access);
  if (pinned) return pinned;
  const match = version === null ? undefined : await ladder.climb(version);
  if (!match) throw noMatch(sought, refs, ladder.refused);
  if (!pin) return match;
  const warning = `approximate: the project's ${
    describePin(pin)
  } is not in the repository; this is ${match.evidence.reason}`;
  return { ...match, label: "approximate", warnings: [warning] };
}

async function matchPin(ladder: Ladder, pin: GitSource, refs: Refs, access?: Access): Promise<Match | undefined> {
  const from = (rung: Rung): RefStrategy => ({ id: "git-source", rung, propose: () => [] });
  const name = pin.ref?.replace(/^refs\/(?:tags|heads)\//, "") ?? "";
  const [tagged, tip] = [pin.ref?.startsWith("refs/heads/") ? undefined : refs.tags.get(name), refs.branches.get(name)];
  const commit = (pin.commit ?? (!tagged && !tip && isCommitId(name.toLowerCase()) ? name : undefined))?.toLowerCase();
  if (commit) {
    const tag = tagged?.startsWith(commit) ? name : undefined;
    return ladder.takePinned(from("recorded"), { commit, tag, reason: "the commit that the project pins" }, "verified");
  }
  if (tagged) {
    const reason = `the tag ${name}, which the project asks for`;
    return ladder.takePinned(from("named-tag"), { commit: tagged, tag: name, reason }, "tag");
  }
  if (!name || name === "HEAD") await access?.clone.needHistory({ current: true });
  const head = !name || name === "HEAD" ? access ? await defaultBranch(access.clone) : likelyHead(refs) : undefined;
  const branch = tip ? { branch: name, commit: tip } : head;
  const reason = `the tip of the branch ${branch?.branch} when it was fetched, as nothing locks a commit`;
  return branch && ladder.takePinned(from("branch"), { ...branch, reason }, "approximate");
}

/** A list of refs does not say which branch is the default. */
function likelyHead({ branches }: Refs): Refs["head"] {
  const branch = ["main", "master", ...branches.keys()].find((name) => branches.has(name));
  return branch === undefined ? undefined : { branch, commit: branches.get(branch) ?? "" };
}

function describePin({ commit, ref }: GitSource): string {
  return commit ? `commit ${shortId(commit)}` : `ref ${ref ?? "HEAD"}`;
}

function noMatch(sought: Sought, refs: Refs, refused: readonly Refusal[]): NoMatch {
  const { ecosystem, name, version, repository, pin } = sought;
  const nearest = version === null ? [] : tagIndex(refs).nearest(tagQuery(sought));
  const lines = [
    `no commit found for ${name} ${version ?? (pin ? `at ${describePin(pin)}` : "")} in ${repository.url}`,
    ...refused.slice(0, 3).map(({ candidate, reason }) => `refused ${candidate}: ${reason}`),
    nearest.length ? `nearest tags: ${nearest.map(({ tag }) => tag).join(", ")}` : "it has no tags for this package",
  ];
  const neighbour = nearest.length &&
    formatSpec({ ecosystem: ecosystem.id, name, version: nearest[nearest.length - 1].version });
  const choices = [
    neighbour && `study a neighbour with \`study-deps ${neighbour}\``,
    "name the repository with `--repo`",
    "or take `--default-branch`",
  ];
  return new NoMatch(lines.join("\n"), choices.filter(Boolean).join(", "), refused);
}
