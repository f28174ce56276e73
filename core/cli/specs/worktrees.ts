import type { CommandSpec } from "../command.ts";
import { YES } from "./flags.ts";

const WORKTREES = "Select worktrees by package name, spec, glob, folder name or path, or with `all`.";

export const WORKTREE_COMMANDS: readonly CommandSpec[] = [
  {
    name: "list",
    usage: "[<worktree>...]",
    summary: "list the worktrees and archives in the study folder",
    details: `${WORKTREES} Marks such as \`locked\` or \`dirty\` show a worktree's state. ` +
      `-v adds their reasons, and the projects that use each worktree.`,
    flags: [
      { name: "size", help: "show disk use" },
      { name: "porcelain", help: "print one attribute per line, for scripts" },
      { name: "null", short: "z", help: "with --porcelain: end lines with NUL, and quote nothing" },
    ],
    examples: [["list", "everything, with its marks"], ["list 'react*' -v --size", "some, with reasons and disk use"]],
    completes: "worktrees",
    load: async () => (await import("../commands/list.ts")).runList,
  },
  {
    name: "remove",
    usage: "<worktree>...",
    summary: "remove worktrees, unless they have your changes",
    details: `${WORKTREES} A worktree is kept if it is locked, or has changes, untracked or ignored files, or ` +
      "commits that no remote has. The others are still removed.",
    flags: [
      YES,
      { name: "dry-run", short: "n", help: "show what would be removed; change nothing" },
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
    summary: "remove leftover files and the records of deleted worktrees",
    details: `${WORKTREES} By default the whole study folder is pruned. Locked worktrees are never pruned. ` +
      "-v also shows what is kept, and why.",
    flags: [
      { name: "dry-run", short: "n", help: "show what would be removed; change nothing" },
      { name: "expire", value: "time", help: "prune only what is older than this, such as 2.weeks.ago" },
      { name: "unused", help: "also offer to remove unchanged worktrees of releases that no project uses" },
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
    summary: "protect worktrees from remove, prune and move",
    details: WORKTREES,
    flags: [{
      name: "reason",
      value: "text",
      help: "the reason, shown by `list -v` and when the lock blocks a command",
    }],
    examples: [["lock react@19.1.0 --reason 'for the talk'", "keep one release"]],
    completes: "worktrees",
    load: async () => (await import("../commands/lock.ts")).runLock,
  },
  {
    name: "unlock",
    usage: "<worktree>...",
    summary: "unlock worktrees",
    details: WORKTREES,
    flags: [],
    examples: [["unlock react", "every release of a package"]],
    completes: "worktrees",
    load: async () => (await import("../commands/lock.ts")).runUnlock,
  },
  {
    name: "move",
    usage: "<worktree> <path>",
    summary: "move a worktree; list and path still find it",
    details: `${WORKTREES} If the path is a folder, the worktree is moved into it.`,
    flags: [{ name: "force", short: "f", help: "given twice, move a locked worktree" }],
    examples: [["move react@19.1.0 ~/talks/react", "keep a release beside your notes"]],
    completes: "worktrees",
    load: async () => (await import("../commands/move.ts")).runMove,
  },
  {
    name: "repair",
    usage: "[<path>...]",
    summary: "repair git's links after a move by hand; rebuild the index",
    details:
      "It finds what was moved inside the study folder, or together with it. For anything that was moved out of it, " +
      "give the new path.",
    flags: [],
    examples: [
      ["repair --root /mnt/big/study", "after the whole study folder was moved"],
      ["repair ~/talks/react", "after a worktree was moved out of it"],
    ],
    load: async () => (await import("../commands/move.ts")).runRepair,
  },
];
