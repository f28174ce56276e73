import type { CommandSpec } from "../command.ts";
import { YES } from "./flags.ts";

const WORKTREES = "A worktree is named by a package's name, a spec, a glob, `all`, its folder's name or a path.";

export const WORKTREE_COMMANDS: readonly CommandSpec[] = [
  {
    name: "list",
    usage: "[<worktree>...]",
    arity: [0, Infinity],
    summary: "list the worktrees and archives in the study folder",
    details: `${WORKTREES} With -v, the marks' reasons and the projects that use each are shown too.`,
    flags: [
      { name: "size", help: "show disk use" },
      { name: "porcelain", help: "one attribute a line, for scripts" },
      { name: "null", short: "z", help: "with --porcelain: end lines with NUL, and quote nothing" },
    ],
    examples: [["list", "everything, with its marks"], ["list 'react*' -v --size", "some, with reasons and disk use"]],
    completes: "worktrees",
    load: async () => (await import("../commands/list.ts")).runList,
  },
  {
    name: "remove",
    usage: "<worktree>...",
    arity: [1, Infinity],
    summary: "remove worktrees that hold nothing of yours",
    details: `${WORKTREES} One that is locked, changed, or holds untracked or ignored files or commits that no ` +
      "remote has is kept, and the others still go.",
    flags: [
      YES,
      { name: "dry-run", short: "n", help: "show what would go; change nothing" },
      { name: "force", short: "f", help: "remove your changes too; given twice, override a lock" },
      { name: "clone", help: "remove the clone too, once no worktree needs it" },
    ],
    examples: [
      ["remove react@18.3.1", "one release"],
      ["remove react --clone --yes", "every release and the clone, without a prompt"],
    ],
    completes: "worktrees",
    load: async () => (await import("../commands/remove.ts")).runRemove,
  },
  {
    name: "prune",
    usage: "[<worktree>...]",
    arity: [0, Infinity],
    summary: "drop the records of vanished worktrees, and leftovers",
    details: `${WORKTREES} With none, the whole study folder is pruned. Locked worktrees never are. ` +
      "With -v, what is kept is shown too, with the reason.",
    flags: [
      { name: "dry-run", short: "n", help: "show what would go; change nothing" },
      { name: "expire", value: "time", help: "only what is older than this, such as 2.weeks.ago" },
      { name: "unused", help: "also offer to remove clean worktrees that no project locks" },
      YES,
    ],
    examples: [
      ["prune", "forget worktrees that were deleted by hand"],
      ["prune --unused -n", "see what could be freed"],
    ],
    completes: "worktrees",
    load: async () => (await import("../commands/remove.ts")).runPrune,
  },
  {
    name: "lock",
    usage: "<worktree>...",
    arity: [1, Infinity],
    summary: "protect worktrees from remove, prune and move",
    details: WORKTREES,
    flags: [{ name: "reason", value: "text", help: "why; `list -v` and refusals show it" }],
    examples: [["lock react@19.1.0 --reason 'for the talk'", "keep one release"]],
    completes: "worktrees",
    load: async () => (await import("../commands/lock.ts")).runLock,
  },
  {
    name: "unlock",
    usage: "<worktree>...",
    arity: [1, Infinity],
    summary: "take the lock off worktrees",
    details: WORKTREES,
    flags: [],
    examples: [["unlock react", "every release of a package"]],
    completes: "worktrees",
    load: async () => (await import("../commands/lock.ts")).runUnlock,
  },
  {
    name: "move",
    usage: "<worktree> <path>",
    arity: [2, 2],
    summary: "move a worktree; list and path still find it",
    details: `${WORKTREES} If the path is a folder, the worktree is moved into it.`,
    flags: [{ name: "force", short: "f", help: "given twice, move one that is locked" }],
    examples: [["move react@19.1.0 ~/talks/react", "keep a release beside your notes"]],
    completes: "worktrees",
    load: async () => (await import("../commands/move.ts")).runMove,
  },
  {
    name: "repair",
    usage: "[<path>...]",
    arity: [0, Infinity],
    summary: "mend links after a move by hand, and rebuild the index",
    details: "What was moved inside the study folder, or with it, is found. Give the new path of whatever has left it.",
    flags: [],
    examples: [
      ["repair --root /mnt/big/study", "after the whole study folder was moved"],
      ["repair ~/talks/react", "after a worktree was moved out of it"],
    ],
    load: async () => (await import("../commands/move.ts")).runRepair,
  },
];
