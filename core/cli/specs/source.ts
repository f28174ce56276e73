import type { CommandSpec, FlagSpec } from "../command.ts";
import { LANG, NO_ARCHIVE, REPO, TRANSITIVE, YES } from "./flags.ts";

const CHECKOUT_FLAGS: readonly FlagSpec[] = [
  REPO,
  LANG,
  NO_ARCHIVE,
  { name: "default-branch", help: "take the default branch when no commit is found" },
  { name: "sparse", help: "check out only the package's folder and the root's files" },
  { name: "submodules", help: "fetch submodules too" },
  TRANSITIVE,
];

export const SOURCE_COMMANDS: readonly CommandSpec[] = [
  {
    name: "add",
    usage: "[<filter>...]",
    arity: [0, Infinity],
    summary: "lay out dependencies' source at the versions in use",
    details: "A filter is `all`, a category (runtime, dev, build, peer, optional), a name, a glob, or a spec: " +
      "[<ecosystem>:]<name>[@<version>], or a package URL. With none, a terminal gets a picker. " +
      "The word `add` may be left out.",
    flags: [
      YES,
      { name: "dry-run", short: "n", help: "show the plan and the refs it would take; write nothing" },
      { name: "no-worktree", help: "clone only" },
      { name: "shallow", help: "fetch only the release's commit" },
      { name: "full", help: "fetch every file of the history too, for work offline" },
      ...CHECKOUT_FLAGS,
      { name: "branch", value: "name", help: "start a branch at the release, for experiments" },
      { name: "lock", help: "lock the worktrees against removal" },
      { name: "reason", value: "text", help: "with --lock: why" },
      { name: "refresh", help: "ask upstream again, and report tags that have moved" },
    ],
    examples: [
      ["react", "the release that the lockfile names"],
      ["runtime --yes", "every runtime dependency, without a prompt"],
      ["'@babel/*' --dry-run", "see what a glob would fetch"],
      ["pypi:flask@3.1.2", "any release, with no project"],
    ],
    completes: "dependencies",
    load: async () => (await import("../commands/add.ts")).runAdd,
  },
  {
    name: "scan",
    usage: "[<filter>...]",
    arity: [0, Infinity],
    summary: "list the project's dependencies, offline",
    flags: [TRANSITIVE],
    examples: [["scan", "every direct dependency"], ["scan dev --json", "development dependencies, as JSON"]],
    completes: "dependencies",
    load: async () => (await import("../commands/scan.ts")).runScan,
  },
  {
    name: "path",
    usage: "<spec>...",
    arity: [1, Infinity],
    summary: "print a package's folder, fetching it if need be",
    details: "It fetches one commit and never prompts. Only paths go to stdout, one a line.",
    flags: CHECKOUT_FLAGS,
    examples: [["path react", "the locked release's folder"], ["path cargo:serde@1.0.228", "any release"]],
    completes: "dependencies",
    load: async () => (await import("../commands/path.ts")).runPath,
  },
];
