import { list, type ListedWorktree, type ListReport } from "../../commands/worktrees/mod.ts";
import type { Session } from "../../context/mod.ts";
import { gitQuoted, shortId, slashed } from "../../io/mod.ts";
import { describeProof, formatSpec } from "../../model/mod.ts";
import { count, printable } from "../../util/mod.ts";
import type { Invocation } from "../command.ts";
import { checkExclusive, checkRequires } from "../options.ts";
import { type Cell, table, tilde } from "../terminal/layout.ts";
import { note, print, printJson, printWarning, styled, write } from "../terminal/output.ts";
import { matchCell, proofCell, releaseWarnings } from "../views/releases.ts";
import { formatSize, pathHeading, shortPath } from "../views/store.ts";

export async function runList({ args, flags, session }: Invocation): Promise<number> {
  checkRequires(flags, "null", "porcelain");
  checkExclusive(flags, ["json", "porcelain"]);
  const verbose = flags.has("verbose");
  const report = await list(session, args, { size: flags.has("size"), projects: verbose });
  const { worktrees } = report;
  if (flags.has("json")) printJson(report);
  else if (flags.has("porcelain")) write(Deno.stdout, porcelain(worktrees, flags.has("null")));
  else {
    if (!worktrees.length) note(`no ${args.length ? "such " : ""}worktrees in ${tilde(session.root, session.home)}`);
    const parts = [
      worktrees.length ? worktreeTable(session, worktrees, flags.has("size")) : "",
      ...verbose ? worktrees.map((entry) => formatDetails(session, entry)) : [],
      flags.has("size") || verbose ? cloneTable(session, report) : "",
      flags.has("size") ? formatTotal(report) : "",
    ].filter(Boolean);
    if (parts.length) print(parts.join("\n\n"));
  }
  for (const warning of worktrees.flatMap(({ packages }) => packages).flatMap(releaseWarnings)) printWarning(warning);
  const unlinked = worktrees.filter(({ state }) => state === "unlinked").length;
  if (unlinked) printWarning(`git has lost track of ${count(unlinked, "worktree")}`, "run `study-deps repair`");
  return 0;
}

/** The marks that apply to a worktree, such as `locked` or `dirty`, each with its reasons. */
function entryMarks(entry: ListedWorktree): [string, readonly string[]][] {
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

function worktreeTable(session: Session, worktrees: readonly ListedWorktree[], withSize: boolean): string {
  const hasMarks = worktrees.some((entry) => entryMarks(entry).length);
  const hasProofs = worktrees.some(({ packages }) => packages.some(({ proof }) => proof));
  const rows = worktrees.flatMap((entry) =>
    (entry.packages.length ? entry.packages : [undefined]).map((stored, index): Cell[] => [
      stored?.name ?? "-",
      stored?.version ?? shortId(stored?.commit ?? entry.commit ?? "-"),
      stored ? matchCell(stored.match) : "-",
      ...hasProofs ? [proofCell(stored?.proof ?? null)] : [],
      ...withSize ? [index ? "shared" : formatSize(entry.size ?? 0)] : [],
      shortPath(session, stored?.path ?? entry.worktree),
      { text: entryMarks(entry).map(([mark]) => mark).join(", "), style: "yellow" },
    ])
  );
  const header = [
    "Package",
    "Version",
    "Match",
    ...hasProofs ? ["Proof"] : [],
    ...withSize ? ["Size"] : [],
    pathHeading(session),
  ];
  return table([...header, ...hasMarks ? ["Marks"] : []], rows);
}

function formatDetails(session: Session, entry: ListedWorktree): string {
  const users = entry.projects?.map((project) => tilde(project, session.home)) ?? [];
  const lines = [
    ...entry.branch ? [`branch: ${entry.branch}`] : [],
    ...entry.packages.flatMap(({ name, proof }) => proof ? `proof of ${name}: ${describeProof(proof)}` : []),
    ...entryMarks(entry).flatMap(([mark, reasons]) => reasons.map((reason) => `${mark}: ${reason}`)),
    ...(users.length ? users : ["no known project"]).map((user) => `used by: ${user}`),
  ];
  return [styled("bold", printable(shortPath(session, entry.worktree))), ...lines.map(printable)].join("\n  ");
}

function cloneTable(session: Session, { clones }: ListReport): string {
  if (!clones.length) return "";
  const rows = clones.map(({ clone, repository, worktrees, size }) => [
    shortPath(session, clone),
    String(worktrees),
    ...size === null ? [] : [formatSize(size)],
    repository ?? "-",
  ]);
  return table(["Clone", "Worktrees", ...clones[0].size === null ? [] : ["Size"], "Repository"], rows);
}

function formatTotal({ worktrees, clones }: ListReport): string {
  return `${formatSize([...worktrees, ...clones].reduce((sum, { size }) => sum + (size ?? 0), 0))} in all`;
}

/** A line of `--porcelain`. `true` and `""` print the name alone; `null` and `false` print nothing. */
type Attribute = readonly [string, string | number | boolean | null];

/** One attribute a line and a blank line after each record; with `nul`, lines end in NUL and nothing is quoted. */
export function porcelain(worktrees: readonly ListedWorktree[], nul: boolean): string {
  const end = nul ? "\0" : "\n";
  const line = ([name, value]: Attribute): string => {
    if (value === null || value === false) return "";
    if (value === true || value === "") return name + end;
    return `${name} ${nul ? String(value).replaceAll("\0", "") : gitQuoted(String(value))}${end}`;
  };
  return worktrees.map((entry) => porcelainAttributes(entry).map(line).join("") + end).join("");
}

function porcelainAttributes(entry: ListedWorktree): Attribute[] {
  const { commit, branch, state } = entry;
  return [
    ["worktree", slashed(entry.worktree)],
    ["HEAD", commit],
    ["branch", branch && `refs/heads/${branch}`],
    ["detached", commit !== null && branch === null],
    ["archive", entry.kind === "archive"],
    ["repository", entry.repository],
    ["clone", entry.clone && slashed(entry.clone)],
    ...entry.packages.flatMap((each): Attribute[] => [
      ["package", formatSpec(each)],
      ["match", each.match],
      ["path", slashed(each.path)],
      ["proof", each.proof && `${each.proof.status} ${each.proof.against}`],
    ]),
    ["locked", entry.locked],
    ["prunable", entry.prunable],
    ["dirty", entry.dirty],
    ["off-release", entry.offRelease],
    [state, entry.problem],
    ...entry.projects?.map((project): Attribute => ["project", slashed(project)]) ?? [],
    ["size", entry.size],
  ];
}
