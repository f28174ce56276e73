import type { ComparedRelease, RangeOptions, SourceChange, SourceOptions } from "../../commands/compare/types.ts";
import { isFullId, shortId } from "../../io/git/refs.ts";
import type { Flags, Invocation } from "../command.ts";
import { note, printWarning } from "../terminal/output.ts";
import { labelOf } from "./releases.ts";

type Sides = Pick<SourceChange, "from" | "to" | "warnings">;

/** The flags that say where to look for releases. */
export function sourceOptionsFrom(flags: Flags): SourceOptions {
  return { repository: flags.text("repo"), language: flags.text("lang"), noArchive: flags.has("no-archive") };
}

/** The arguments and flags of `diff` and `log`. Two versions may be one word, as in git's `<from>..<to>`. */
export function rangeOptionsFrom({ args: [, ...versions], rest: paths, flags }: Invocation): RangeOptions {
  const [from, to] = versions.length === 1 ? versions[0].split(/\.{2,3}/).map((side) => side || undefined) : versions;
  return { ...sourceOptionsFrom(flags), from, to, paths };
}

/** `zod 3.25.0: verified, v3.25.0 (1a2b3c4) in packages/zod`. */
export function describeRelease(name: string, release: ComparedRelease): string {
  const { match, ref, commit, directory } = release;
  const labelled = `${labelOf({ name, ...release })}: ${match}`;
  if (!commit || !ref) return labelled;
  const where = isFullId(ref) ? shortId(commit) : `${ref} (${shortId(commit)})`;
  return `${labelled}, ${where}${directory && ` in ${directory}`}`;
}

/** Each side's label and doubts, on stderr. */
export function printSides(name: string, sides: Sides, flags: Flags): void {
  for (const [word, release] of [["from", sides.from], ["  to", sides.to]] as const) {
    note(`${word} ${describeRelease(name, release)}`);
    if (flags.has("verbose")) printEvidence(release);
  }
  printDoubts(name, [sides.from, sides.to], sides.warnings);
}

export function printEvidence({ repository, evidence: { reason, rung, confirmedBy, refused } }: ComparedRelease): void {
  const lines = [
    ...repository ? [`repository: ${repository}`] : [],
    `taken: ${reason} (rung: ${rung})`,
    `confirmed by: ${confirmedBy ?? "nothing"}`,
    ...refused.map((each) => `refused: ${each.candidate}: ${each.reason}`),
  ];
  for (const line of lines) note(`     ${line}`);
}

export function printDoubts(name: string, releases: readonly ComparedRelease[], others: readonly string[]): void {
  const own = releases.flatMap((release) =>
    release.warnings.map((text) => `${labelOf({ name, ...release })}: ${text}`)
  );
  for (const warning of new Set([...own, ...others.map((text) => `${name}: ${text}`)])) printWarning(warning);
}
