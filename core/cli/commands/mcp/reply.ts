import { shortId } from "../../../io/git/refs.ts";
import type { MatchLabel } from "../../../model/match.ts";
import { formatSpec } from "../../../model/spec.ts";
import { escapeControls, printable } from "../../../util/text.ts";

/** What a tool has to say. Only the body can be long. */
export interface Answer {
  /** What the answer is about, and how sure that is. */
  readonly heading: readonly string[];
  readonly warnings?: readonly string[];
  readonly body?: readonly string[];
  /** How to go on after this many lines of the body; `undefined` if that is all there is. */
  next?(shown: number): string | undefined;
}

/** No answer has more characters than this. */
const ANSWER_CHARACTERS = 40_000;
const [NOTE_CHARACTERS, MOST_NOTES] = [800, 8];
/** A line of this length fits in an answer even if each of its characters has to be spelled out. */
export const LINE_CHARACTERS = 4000;

const MEANINGS: Record<MatchLabel, string> = {
  verified: "this is the release's commit",
  tag: "the release's tag, which its tree neither confirms nor refutes",
  inferred: "the commit that set this version, which may differ from the release",
  approximate: "only near the release; do not present it as that version",
  archive: "the published archive, not the repository's source",
};

interface Labelled {
  readonly ecosystem: string;
  readonly name: string;
  readonly version: string | null;
  readonly commit: string | null;
  readonly match: MatchLabel | null;
  readonly warnings: readonly string[];
}

/** The heading and the doubts that go with anything taken from these releases. */
export function about(...releases: readonly Labelled[]): { heading: string[]; warnings: string[] } {
  return {
    heading: releases.map(({ commit, match, ...release }) =>
      `${formatSpec(release)}${commit ? ` at ${shortId(commit)}` : ""}, match: ${match} (${match && MEANINGS[match]})`
    ),
    warnings: releases.flatMap((release) => release.warnings.map((warning) => `${formatSpec(release)}: ${warning}`)),
  };
}

/** One page of a list. `name` is what its members are called. */
export function page(
  all: readonly string[],
  { offset, limit }: { readonly offset: number; readonly limit: number },
  name: string,
): Required<Pick<Answer, "body" | "next">> {
  return {
    body: all.slice(offset, offset + limit),
    next: (shown) =>
      offset + shown < all.length
        ? `${name} ${offset + 1} to ${offset + shown} of ${all.length}; call again with offset=${offset + shown}`
        : undefined,
  };
}

export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most)} [cut: ${text.length - most} more characters]` : text;
}

/** The answer's text: bounded, and without control characters. `heard` are the session's own warnings. */
export function render({ heading, warnings = [], body = [], next }: Answer, heard: readonly string[]): string {
  const lines = [...notes(heading, ""), ...notes([...new Set([...warnings, ...heard])], "warning: ")];
  if (body.length) lines.push("");
  let room = ANSWER_CHARACTERS - lines.join("\n").length - NOTE_CHARACTERS, shown = 0;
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

function notes(texts: readonly string[], label: string): string[] {
  const kept = texts.slice(0, MOST_NOTES).map((text) => label + shortened(printable(text), NOTE_CHARACTERS));
  return texts.length > MOST_NOTES ? [...kept, `${label}and ${texts.length - MOST_NOTES} more`] : kept;
}
