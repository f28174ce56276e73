import type { Session } from "../../context/session.ts";
import type { Refs } from "../../io/git/refs.ts";
import type { Match, Refusal } from "../../model/match.ts";
import type { LocatedRelease } from "../../model/release.ts";
import { formatSpec } from "../../model/spec.ts";
import { StudyError } from "../../util/errors.ts";
import { type Access, Inquiry } from "./inquiry.ts";
import { Ladder } from "./ladder.ts";
import { describePin, matchPin } from "./pin.ts";

/** The repository was reached, and no commit in it can be taken for the release. */
export class NoMatchError extends StudyError {
  constructor(message: string, hint: string, readonly refused: readonly Refusal[]) {
    super(message, { hint });
  }
}

/** Finds a release's commit, or throws {@linkcode NoMatchError}. Without `access` no tree is read. */
export async function matchRelease(
  session: Session,
  sought: LocatedRelease,
  refs: Refs,
  access?: Access,
): Promise<Match> {
  const inquiry = new Inquiry(session, sought, refs, access);
  const { pin, version } = sought;
  const pinned = pin && await matchPin(inquiry, pin);
  if (pinned) return withDoubts(pinned, inquiry);
  const match = version === null ? undefined : await new Ladder(inquiry, version).climb();
  if (!match) throw noMatch(inquiry);
  if (!pin) return withDoubts(match, inquiry);
  const missing = describePin(pin);
  const warning = `approximate: the project's ${missing} is not in the repository; this is ${match.evidence.reason}`;
  return { ...match, label: "approximate", warnings: [warning] };
}

/** Adds the doubts that do not depend on the rung that answered. */
function withDoubts(match: Match, { sought: { origin, override }, clone }: Inquiry): Match {
  const warnings = [...match.warnings];
  // No commit holds what was published from a dirty tree, however well its tag and manifest fit.
  const dirt = origin.commits?.find(({ isDirty }) => isDirty)?.doubt;
  if (dirt && !warnings.some((warning) => warning.includes(dirt))) {
    warnings.push(`${dirt}, so it may differ from this commit; \`study-deps verify\` shows how`);
  }
  if (clone && override?.directory && match.directory !== override.directory) {
    warnings.push(`the config file's override names the folder ${override.directory}, which this release lacks`);
  }
  return { ...match, warnings };
}

function noMatch({ sought, index, query, refused }: Inquiry): NoMatchError {
  const { ecosystem, name, version, repository, pin } = sought;
  const nearest = version === null ? [] : index.nearest(query);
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
  return new NoMatchError(lines.join("\n"), choices.filter(Boolean).join(", "), refused);
}
