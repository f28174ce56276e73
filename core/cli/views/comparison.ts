import type { ComparedRelease, SourceChange } from "../../commands/compare/mod.ts";
import { isFullId, shortId } from "../../io/mod.ts";
import type { Flags } from "../command.ts";
import { note, printWarning } from "../terminal/output.ts";
import { evidenceLines, formatRelease, releaseWarnings } from "./releases.ts";

/** `zod 3.25.0: verified, v3.25.0 (1a2b3c4) in packages/zod`. */
export function formatMatch(name: string, release: ComparedRelease): string {
  const { match, ref, commit, directory } = release;
  const labelled = `${formatRelease({ name, ...release })}: ${match}`;
  if (!commit || !ref) return labelled;
  const where = isFullId(ref) ? shortId(commit) : `${ref} (${shortId(commit)})`;
  return `${labelled}, ${where}${directory && ` in ${directory}`}`;
}

/** Prints the two releases that are compared, and the warnings, on stderr. */
export function printRange(name: string, range: Pick<SourceChange, "from" | "to" | "warnings">, flags: Flags): void {
  for (const [word, release] of [["from", range.from], ["  to", range.to]] as const) {
    note(`${word} ${formatMatch(name, release)}`);
    if (flags.has("verbose")) printEvidence(release);
  }
  printWarnings(name, [range.from, range.to], range.warnings);
}

export function printEvidence(release: ComparedRelease): void {
  for (const line of evidenceLines(release, release.evidence, release.evidence.refused)) note(`     ${line}`);
}

/** Prints the releases' own warnings, then the `others` about the comparison, each only once. */
export function printWarnings(name: string, releases: readonly ComparedRelease[], others: readonly string[]): void {
  const own = releases.flatMap((release) => releaseWarnings({ name, ...release }));
  for (const warning of new Set([...own, ...others.map((text) => `${name}: ${text}`)])) printWarning(warning);
}
