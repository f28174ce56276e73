import { list, type ListedWorktree, type ListReport } from "../../commands/worktrees/list.ts";
import type { Session } from "../../context/session.ts";
import { shortId } from "../../io/git/refs.ts";
import { UsageError } from "../../util/errors.ts";
import { count, printable } from "../../util/text.ts";
import type { Flags, Invocation } from "../command.ts";
import { type Cell, table, tilde } from "../layout.ts";
import { note, print, printJson, printWarning, styled, write } from "../output.ts";
import { porcelain } from "../porcelain.ts";
import { pathHeading, releaseInWords, shortPath, sizeInWords } from "../shelf_words.ts";

export async function run({ args, flags, session }: Invocation): Promise<number> {
  checkFormat(flags);
  const verbose = flags.has("verbose");
  const report = await list(session, args, { size: flags.has("size"), projects: verbose });
  const { worktrees } = report;
  if (flags.has("json")) printJson(report);
  else if (flags.has("porcelain")) write(Deno.stdout, porcelain(worktrees, flags.has("null")));
  else {
    if (!worktrees.length) note(`no ${args.length ? "such " : ""}worktrees in ${tilde(session.root, session.home)}`);
    const parts = [
      worktrees.length ? overview(session, worktrees, flags.has("size")) : "",
      ...verbose ? worktrees.map((entry) => details(session, entry)) : [],
      flags.has("size") || verbose ? clonesTable(session, report) : "",
      flags.has("size") ? total(report) : "",
    ].filter(Boolean);
    if (parts.length) print(parts.join("\n\n"));
  }
  for (const held of worktrees.flatMap(({ packages }) => packages)) {
    for (const warning of held.warnings) printWarning(`${releaseInWords(held)}: ${warning}`);
  }
  const unlinked = worktrees.filter(({ state }) => state === "unlinked").length;
  if (unlinked) printWarning(`git has lost track of ${count(unlinked, "worktree")}`, "run `study-deps repair`");
  return 0;
}

function checkFormat(flags: Flags): void {
  if (flags.has("null") && !flags.has("porcelain")) {
    throw new UsageError("`-z` goes with `--porcelain`", { hint: "write `list --porcelain -z`" });
  }
  if (flags.has("json") && flags.has("porcelain")) {
    throw new UsageError("`--json` and `--porcelain` are two formats", { hint: "leave out one or the other" });
  }
}

/** Each mark with its reasons. */
function marksOf(entry: ListedWorktree): [string, readonly string[]][] {
  const { locked, prunable, state, problem, commit, packages } = entry;
  const where = `at ${commit ? shortId(commit) : "no commit"}, not ${shortId(packages[0]?.commit ?? "")}`;
  const marks: [string, readonly string[], boolean][] = [
    ["locked", [locked || "no reason given"], locked !== null],
    [prunable ? "prunable" : state, [problem ?? ""], problem !== null],
    ["dirty", entry.changes, entry.dirty],
    ["off release", [where], entry.offRelease],
  ];
  return marks.filter(([, , applies]) => applies).map(([mark, reasons]) => [mark, reasons]);
}

function overview(session: Session, worktrees: readonly ListedWorktree[], withSize: boolean): string {
  const hasMarks = worktrees.some((entry) => marksOf(entry).length);
  const rows = worktrees.flatMap((entry) =>
    (entry.packages.length ? entry.packages : [undefined]).map((held, index): Cell[] => [
      held?.name ?? "-",
      held?.version ?? shortId(held?.commit ?? entry.commit ?? "-"),
      { text: held?.match ?? "-", style: !held || ["verified", "tag"].includes(held.match) ? undefined : "yellow" },
      ...withSize ? [index ? "shared" : sizeInWords(entry.size ?? 0)] : [],
      shortPath(session, held?.path ?? entry.worktree),
      { text: marksOf(entry).map(([mark]) => mark).join(", "), style: "yellow" },
    ])
  );
  const header = ["Package", "Version", "Match", ...withSize ? ["Size"] : [], pathHeading(session)];
  return table([...header, ...hasMarks ? ["Marks"] : []], rows);
}

function details(session: Session, entry: ListedWorktree): string {
  const users = entry.projects?.map((project) => tilde(project, session.home)) ?? [];
  const lines = [
    ...entry.branch ? [`branch: ${entry.branch}`] : [],
    ...marksOf(entry).flatMap(([mark, reasons]) => reasons.map((reason) => `${mark}: ${reason}`)),
    ...(users.length ? users : ["no known project"]).map((user) => `used by: ${user}`),
  ];
  return [styled("bold", printable(shortPath(session, entry.worktree))), ...lines.map(printable)].join("\n  ");
}

function clonesTable(session: Session, { clones }: ListReport): string {
  if (!clones.length) return "";
  const rows = clones.map(({ clone, repository, worktrees, size }) => [
    shortPath(session, clone),
    String(worktrees),
    ...size === null ? [] : [sizeInWords(size)],
    repository ?? "-",
  ]);
  return table(["Clone", "Worktrees", ...clones[0].size === null ? [] : ["Size"], "Repository"], rows);
}

function total({ worktrees, clones }: ListReport): string {
  return `${sizeInWords([...worktrees, ...clones].reduce((sum, { size }) => sum + (size ?? 0), 0))} in all`;
}
