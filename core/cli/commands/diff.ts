import {
  type ChangedFile,
  type DependencyChange,
  diffReleases,
  diffSince,
  type SourceChange,
  withComparison,
} from "../../commands/compare/mod.ts";
import { shortId } from "../../io/mod.ts";
import { count, LIMITS, printable, UsageError } from "../../util/mod.ts";
import type { Flags, Invocation } from "../command.ts";
import { checkExclusive, rangeOptions, sourceOptions } from "../options.ts";
import { type Cell, table } from "../terminal/layout.ts";
import { note, print, printError, printJson, styled } from "../terminal/output.ts";
import { showGitOutput } from "../terminal/pager.ts";
import { printRange, printWarnings } from "../views/comparison.ts";
import { matchCell } from "../views/releases.ts";

/** These are passed on to `git diff`. */
const FORMAT_FLAGS = ["stat", "name-only", "binary"];

export async function runDiff(invocation: Invocation): Promise<number> {
  const { args, flags, session } = invocation;
  checkExclusive(flags, FORMAT_FLAGS);
  const since = flags.text("since");
  if (since !== undefined) return runDiffSince(invocation, since);
  if (!args.length || args.length > 3) {
    throw new UsageError(args.length ? `\`diff\` does not expect \`${args[3]}\`` : "`diff` needs a package", {
      hint: "usage: study-deps diff <package> [<from> [<to>]] [-- <path>...], or study-deps diff --since <ref>",
    });
  }

  const options = rangeOptions(invocation);
  const isPatch = !flags.has("stat") && !flags.has("name-only");
  if (flags.has("json")) {
    checkExclusive(flags, ["binary", "json"]);
    const diff = await diffReleases(session, args[0], { ...options, maxPatchBytes: isPatch ? LIMITS.fileBytes : 0 });
    printRange(diff.name, diff, flags);
    printJson(diff);
    return 0;
  }
  const gitFlags = FORMAT_FLAGS.filter((name) => flags.has(name)).map((name) => `--${name}`);
  await withComparison(session, args[0], options, async (comparison, { name }) => {
    printRange(name, comparison, flags);
    if (comparison.isEmpty) return note("no file differs");
    await showGitOutput(invocation, comparison.command, gitFlags);
    if (gitFlags.length || Deno.stdout.isTerminal()) return;
    const binaries = (await comparison.measure()).files.filter(({ additions }) => additions === null).length;
    if (binaries) note(`the patch only names ${count(binaries, "binary file")}; \`--binary\` makes one that applies`);
  });
  return 0;
}

/** `diff --since`: lists the dependencies that have changed since a commit of the project. */
async function runDiffSince(invocation: Invocation, ref: string): Promise<number> {
  const { args: filters, rest: paths, flags, session } = invocation;
  const unsupported = ["repo", "binary"].find((flag) => flags.has(flag));
  if (unsupported) {
    throw new UsageError(`\`--${unsupported}\` is for one package, not for \`--since\``, {
      hint: "use it with `study-deps diff <package> <from> <to>`",
    });
  }
  const report = await diffSince(session, ref, { ...sourceOptions(flags), filters, paths });
  const { changes, since, complete } = report;
  if (flags.has("json")) printJson(report);
  else if (changes.length) {
    print([changeTable(changes), ...changes.flatMap((each) => fileList(each, flags))].join("\n\n"));
  } else note(`no locked version has changed since ${ref} (${shortId(since)})`);
  for (const { name, diff, error, hint } of changes) {
    if (diff) printWarnings(name, [diff.from, diff.to], diff.warnings);
    if (error) printError(`${name}: ${error}`, hint);
  }
  return complete && !changes.some(({ error }) => error) ? 0 : 1;
}

function changeTable(changes: readonly DependencyChange[]): string {
  const isMixed = new Set(changes.map(({ ecosystem }) => ecosystem)).size > 1;
  const rows = changes.map(({ ecosystem, name, direct, change, from, to, diff }): Cell[] => {
    // A git dependency can move to another commit and keep its version.
    const isOneVersion = from === to && diff?.from.commit && diff.to.commit;
    return [
      `${isMixed ? `${ecosystem}:` : ""}${name}${direct ? "" : " (indirect)"}`,
      (isOneVersion ? null : from) ?? shortId(diff?.from.commit ?? "-"),
      (isOneVersion ? null : to) ?? shortId(diff?.to.commit ?? "-"),
      diff ? formatChangeSize(diff) : change === "changed" ? { text: "not compared", style: "red" } : change,
      diff ? matchCell(diff.from.match, diff.to.match) : "",
    ];
  });
  const totals = ["changed", "added", "removed"].map((kind) =>
    `${changes.filter(({ change }) => change === kind).length} ${kind}`
  );
  return `${table(["Package", "From", "To", "Source", "Match"], rows)}\n\n${totals.join(", ")}`;
}

function formatChangeSize({ files, additions, deletions }: SourceChange): string {
  return `${count(files.length, "file")}, +${additions} -${deletions}`;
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
