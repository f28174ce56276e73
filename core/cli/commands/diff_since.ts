import { type DependencyChange, diffSince } from "../../commands/compare/since.ts";
import type { ChangedFile, SourceChange } from "../../commands/compare/types.ts";
import { shortId } from "../../io/git/refs.ts";
import { UsageError } from "../../util/errors.ts";
import { count, printable } from "../../util/text.ts";
import type { Flags, Invocation } from "../command.ts";
import { type Cell, table } from "../terminal/layout.ts";
import { note, print, printError, printJson, styled } from "../terminal/output.ts";
import { printDoubts, sourceOptionsFrom } from "../views/comparison.ts";

/** `diff --since`. */
export async function reviewSince(invocation: Invocation, ref: string): Promise<number> {
  const { args: filters, rest: paths, flags, session } = invocation;
  const misfit = ["repo", "binary"].find((flag) => flags.has(flag));
  if (misfit) {
    throw new UsageError(`\`--${misfit}\` is for one package, not for \`--since\``, {
      hint: "use it with `study-deps diff <package> <from> <to>`",
    });
  }
  const report = await diffSince(session, ref, { ...sourceOptionsFrom(flags), filters, paths });
  const { changes, since, complete } = report;
  if (flags.has("json")) printJson(report);
  else if (changes.length) print([overview(changes), ...changes.flatMap((each) => fileList(each, flags))].join("\n\n"));
  else note(`no locked version has changed since ${ref} (${shortId(since)})`);
  for (const { name, diff, error, hint } of changes) {
    if (diff) printDoubts(name, [diff.from, diff.to], diff.warnings);
    if (error) printError({ message: `${name}: ${error}`, hint: hint ?? undefined });
  }
  return complete && !changes.some(({ error }) => error) ? 0 : 1;
}

function overview(changes: readonly DependencyChange[]): string {
  const isMixed = new Set(changes.map(({ ecosystem }) => ecosystem)).size > 1;
  const rows = changes.map(({ ecosystem, name, direct, change, from, to, diff }): Cell[] => {
    const isOneVersion = from === to && diff?.from.commit && diff.to.commit;
    return [
      `${isMixed ? `${ecosystem}:` : ""}${name}${direct ? "" : " (indirect)"}`,
      (isOneVersion ? null : from) ?? shortId(diff?.from.commit ?? "-"),
      (isOneVersion ? null : to) ?? shortId(diff?.to.commit ?? "-"),
      diff ? sizeOf(diff) : change === "changed" ? { text: "not compared", style: "red" } : change,
      diff ? labelsOf(diff) : "",
    ];
  });
  const totals = ["changed", "added", "removed"].map((kind) =>
    `${changes.filter(({ change }) => change === kind).length} ${kind}`
  );
  return `${table(["Package", "From", "To", "Source", "Match"], rows)}\n\n${totals.join(", ")}`;
}

function sizeOf({ files, additions, deletions }: SourceChange): string {
  return `${count(files.length, "file")}, +${additions} -${deletions}`;
}

function labelsOf({ from, to }: SourceChange): Cell {
  const labels = [...new Set([from.match, to.match])];
  const isSure = labels.every((label) => label === "verified" || label === "tag");
  return { text: labels.join(", "), style: isSure ? undefined : "yellow" };
}

function fileList({ name, from, to, diff }: DependencyChange, flags: Flags): string[] {
  if (!diff?.files.length || !flags.has("stat") && !flags.has("name-only")) return [];
  const line = ({ path, additions, deletions }: ChangedFile): string => {
    const size = additions === null ? "binary" : `+${additions} -${deletions}`;
    return `  ${printable(path)}${flags.has("stat") ? `  ${size}` : ""}`;
  };
  const heading = styled("bold", printable(from && to ? `${name} ${from} to ${to}` : name));
  return [[heading, ...diff.files.map(line)].join("\n")];
}
