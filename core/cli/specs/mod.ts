import type { CommandSpec } from "../command.ts";
import { COMPARE_COMMANDS } from "./compare.ts";
import { INTEGRATION_COMMANDS } from "./integration.ts";
import { PROJECT_COMMANDS } from "./project.ts";
import { SOURCE_COMMANDS } from "./source.ts";
import { WORKTREE_COMMANDS } from "./worktrees.ts";

// To add a command, put its spec in one of these groups and its code in `commands/`.

/** The commands under their headings in `--help`. */
export const COMMAND_GROUPS: readonly (readonly [string, readonly CommandSpec[]])[] = [
  ["Get the source", SOURCE_COMMANDS],
  ["Manage the study folder", WORKTREE_COMMANDS],
  ["See what changed", COMPARE_COMMANDS],
  ["Understand the project", PROJECT_COMMANDS],
  ["Agents and shells", INTEGRATION_COMMANDS],
];

export const COMMANDS: readonly CommandSpec[] = COMMAND_GROUPS.flatMap(([, commands]) => commands);

/** What runs when no command is named. */
export const DEFAULT_COMMAND: CommandSpec = SOURCE_COMMANDS[0];
