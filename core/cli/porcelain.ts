import type { ListedWorktree } from "../commands/worktrees/list.ts";
import { gitQuoted } from "../io/git/quote.ts";
import { formatSpec } from "../model/spec.ts";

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
