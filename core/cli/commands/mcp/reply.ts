import { shortId } from "../../../io/mod.ts";
import { type AddResult, describeProof, formatSpec, type MatchLabel } from "../../../model/mod.ts";
import { escapeControls, printable } from "../../../util/mod.ts";

/** What a tool returns. Only the body can be long. */
export interface ToolReply {
  /** What the reply is about: usually a release and its match label. */
  readonly heading: readonly string[];
  readonly warnings?: readonly string[];
  readonly body?: readonly string[];
  /** How to get the rest after this many lines of the body; `undefined` if there is no more. */
  next?(shown: number): string | undefined;
}

/** A reply goes into a model's context, so its number of characters is limited. */
const MAX_REPLY_LENGTH = 40_000;
/** The limits for the heading, and again for the warnings. They leave most of a reply for its body. */
const MAX_NOTES = 8;
const MAX_NOTE_LENGTH = 800;
/** A line of this length fits in a reply even if every character is escaped as `\uXXXX`. */
export const MAX_LINE_LENGTH = 4000;

const MEANINGS: Record<MatchLabel, string> = {
  verified: "this is the release's commit",
  tag: "the release's tag; its manifest or its files do not confirm it",
  inferred: "a commit that was inferred, and may differ from the release",
  approximate: "only near the release; do not present it as that version",
  archive: "the published archive, not the repository's source",
};

type LabelledRelease = Pick<AddResult, "ecosystem" | "name" | "version" | "commit" | "match" | "proof" | "warnings">;

/** The heading and the warnings for a reply about these releases. `more` are further lines of the heading. */
export function releaseHeading(
  releases: readonly LabelledRelease[],
  ...more: string[]
): { heading: string[]; warnings: string[] } {
  const labels = releases.map(({ commit, match, proof, ...release }) =>
    `${formatSpec(release)}${commit ? ` at ${shortId(commit)}` : ""}, match: ${match} (${match && MEANINGS[match]})` +
    (proof ? `, proof: ${describeProof(proof)}` : "")
  );
  const warnings = releases.flatMap((each) => each.warnings.map((warning) => `${formatSpec(each)}: ${warning}`));
  return { heading: [...labels, ...more], warnings };
}

/** One page of a list. `name` is what its items are called. */
export function paginate(
  all: readonly string[],
  { offset, limit }: { readonly offset: number; readonly limit: number },
  name: string,
): Required<Pick<ToolReply, "body" | "next">> {
  return {
    body: all.slice(offset, offset + limit),
    next: (shown) =>
      offset + shown < all.length
        ? `${name} ${offset + 1} to ${offset + shown} of ${all.length}; call again with offset=${offset + shown}`
        : undefined,
  };
}

export function truncateText(text: string, maxLength: number): string {
  const excess = text.length - maxLength;
  return excess > 0 ? `${text.slice(0, maxLength)} [cut: ${excess} more characters]` : text;
}

/** The reply's text, within the length limit and with control characters escaped. */
export function formatReply(reply: ToolReply, sessionWarnings: readonly string[]): string {
  const { heading, warnings = [], body = [], next } = reply;
  const distinctWarnings = [...new Set([...warnings, ...sessionWarnings])];
  const lines = [...formatNotes(heading, ""), ...formatNotes(distinctWarnings, "warning: ")];
  if (body.length) lines.push("");
  let room = MAX_REPLY_LENGTH - lines.join("\n").length - MAX_NOTE_LENGTH, shown = 0;
  for (const line of body) {
    const safe = escapeControls(line, "\t");
    room -= safe.length + 1;
    if (room < 0) break;
    lines.push(safe);
    shown++;
  }
  const rest = next?.(shown);
  return [...lines, ...rest ? ["", `[cut: ${rest}]`] : []].join("\n").toWellFormed();
}

function formatNotes(texts: readonly string[], label: string): string[] {
  const kept = texts.slice(0, MAX_NOTES).map((text) => label + truncateText(printable(text), MAX_NOTE_LENGTH));
  return texts.length > MAX_NOTES ? [...kept, `${label}and ${texts.length - MAX_NOTES} more`] : kept;
}
