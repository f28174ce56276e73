import type { CommandSpec } from "../command.ts";
import { LANG, NO_ARCHIVE, REPO } from "./flags.ts";

export const COMPARE_COMMANDS: readonly CommandSpec[] = [
  {
    name: "diff",
    usage: "<package> [<from> [<to>]] [-- <path>...]",
    arity: [0, Infinity],
    summary: "show the source diff between two releases",
    details: "By default it compares the locked release with the newest. Paths are relative to the package's folder. " +
      "With `--since`, it lists the dependencies that changed since a commit of the project, each with the size of " +
      "its source change; the arguments are then filters.",
    flags: [
      { name: "stat", help: "show how many lines changed in each file, not the patch" },
      { name: "name-only", help: "show only the changed files' names" },
      { name: "binary", help: "include binary files, so that the whole patch can be applied" },
      { name: "since", value: "ref", help: "review the lockfile's changes since this git ref" },
      { name: "no-pager", help: "do not use git's pager" },
      REPO,
      LANG,
      NO_ARCHIVE,
    ],
    examples: [
      ["diff zod", "from the locked release to the newest"],
      ["diff vite 6.0.0 6.1.0 --stat", "between any two"],
      ["diff zod -- src", "one folder only"],
      ["diff --since origin/main", "what this branch does to dependencies"],
    ],
    completes: "dependencies",
    takesRest: true,
    load: async () => (await import("../commands/diff.ts")).runDiff,
  },
  {
    name: "log",
    usage: "<package> [<from> [<to>]] [-- <path>...]",
    summary: "list the commits between two releases",
    details: "By default it goes from the locked release to the newest. It shows only the commits that touch the " +
      "package, and follows the package if its folder moved. Paths are relative to the package's folder.",
    flags: [
      { name: "oneline", help: "show one line for each commit" },
      { name: "no-pager", help: "do not use git's pager" },
      REPO,
      LANG,
    ],
    examples: [["log zod", "from the locked release to the newest"], ["log vite 6.0.0 6.1.0", "between any two"]],
    completes: "dependencies",
    takesRest: true,
    load: async () => (await import("../commands/log.ts")).runLog,
  },
  {
    name: "verify",
    usage: "<spec>",
    summary: "compare a published archive with its commit",
    details: "It exits with 1 if a source file was changed or added. Build output and changes made by packaging are " +
      "listed separately. `-v` lists every file.",
    flags: [REPO, LANG],
    examples: [["verify zod", "the locked release"], ["verify cargo:serde@1.0.228 -v", "any release, file by file"]],
    completes: "dependencies",
    load: async () => (await import("../commands/verify.ts")).runVerify,
  },
];
