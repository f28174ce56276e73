import { list, type ListedWorktree, type ListReport } from "../../commands/worktrees/list.ts";
import type { Session } from "../../context/session.ts";
import { gitQuoted } from "../../io/git/quote.ts";
import { shortId } from "../../io/git/refs.ts";
import { formatSpec } from "../../model/spec.ts";
import { UsageError } from "../../util/errors.ts";
import { count, printable } from "../../util/text.ts";
import type { Flags, Invocation } from "../command.ts";
import { type Cell, table, tilde } from "../terminal/layout.ts";
import { note, print, printJson, printWarning, styled, write } from "../terminal/output.ts";
import { pathHeading, releaseInWords, shortPath, sizeInWords } from "../views/store.ts";

export async function runList({ args, flags, session }: Invocation): Promise<number> {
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

/** A name and its value. `true` and `""` give the bare name, and `null` and `false` no line. */
type Attribute = readonly [string, string | number | boolean | null];

/** One attribute a line and a blank line after each record; with `nul`, lines end in NUL and nothing is quoted. */
export function porcelain(worktrees: readonly ListedWorktree[], nul: boolean): string {
  const end = nul ? "\0" : "\n";
  const line = ([name, value]: Attribute): string => {
    if (value === null || value === false) return "";
    if (value === true || value === "") return name + end;
    return `${name} ${nul ? String(value).replaceAll("\0", "") : gitQuoted(String(value))}${end}`;
  };
  return worktrees.map((entry) => attributesOf(entry).map(line).join("") + end).join("");
}

function attributesOf(entry: ListedWorktree): Attribute[] {
  const { commit, branch, state } = entry;
  return [
    ["worktree", entry.worktree],
    ["HEAD", commit],
    ["branch", branch && `refs/heads/${branch}`],
    ["detached", commit !== null && branch === null],
    ["archive", entry.kind === "archive"],
    ["repository", entry.repository],
    ["clone", entry.clone],
    ...entry.packages.flatMap((each): Attribute[] => [
      ["package", formatSpec(each)],
      ["match", each.match],
      ["path", each.path],
    ]),
    ["locked", entry.locked],
    ["prunable", entry.prunable],
    ["dirty", entry.dirty],
    ["off-release", entry.offRelease],
    [state, entry.problem],
    ...entry.projects?.map((project): Attribute => ["project", project]) ?? [],
    ["size", entry.size],
  ];
}
