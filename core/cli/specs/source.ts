import type { CommandSpec, FlagSpec } from "../command.ts";
import { LANG, NO_ARCHIVE, REPO, TRANSITIVE, YES } from "./flags.ts";

const CHECKOUT_FLAGS: readonly FlagSpec[] = [
  REPO,
  LANG,
  NO_ARCHIVE,
  { name: "default-branch", help: "use the default branch when no commit is found" },
  { name: "sparse", help: "check out only the package's folder and the top-level files" },
  { name: "submodules", help: "fetch submodules too" },
  TRANSITIVE,
];

export const SOURCE_COMMANDS: readonly CommandSpec[] = [
  {
    name: "add",
    usage: "[<filter>...]",
    summary: "check out dependencies' source at the versions in use",
    details: "A filter is `all`, a category (runtime, dev, build, peer, optional), a name, a glob, or a spec: " +
      "[<ecosystem>:]<name>[@<version>], or a package URL. Without a filter, you pick from a list. " +
      "The word `add` may be left out.",
    flags: [
      YES,
      { name: "dry-run", short: "n", help: "show the plan and the refs it would use; write nothing" },
      { name: "no-worktree", help: "clone the repository, but check out no release" },
      { name: "shallow", help: "fetch only the release's commit" },
      { name: "full", help: "fetch the files of every commit too, for offline work" },
      ...CHECKOUT_FLAGS,
      { name: "branch", value: "name", help: "start a branch at the release, for experiments" },
      { name: "lock", help: "lock the worktrees against removal" },
      { name: "reason", value: "text", help: "with --lock: the reason to record" },
      {
        name: "refresh",
        help: "ask the registry and the repository again, compare files again, and report moved tags",
      },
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
    summary: "list the project's dependencies, offline",
    flags: [TRANSITIVE],
    examples: [["scan", "every direct dependency"], ["scan dev --json", "development dependencies, as JSON"]],
    completes: "dependencies",
    load: async () => (await import("../commands/scan.ts")).runScan,
  },
  {
    name: "path",
    usage: "<spec>...",
    summary: "print a package's folder, fetching it if it is missing",
    details: "It fetches one commit and never prompts. Only paths go to stdout, one per line.",
    flags: CHECKOUT_FLAGS,
    examples: [["path react", "the locked release's folder"], ["path cargo:serde@1.0.228", "any release"]],
    completes: "dependencies",
    load: async () => (await import("../commands/path.ts")).runPath,
  },
];
