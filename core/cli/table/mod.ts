import type { Command } from "../command.ts";
import { CHANGE_COMMANDS } from "./changes.ts";
import { FETCHING_COMMANDS } from "./fetching.ts";
import { INTEGRATION_COMMANDS } from "./integration.ts";
import { PROJECT_COMMANDS } from "./project.ts";
import { SHELF_COMMANDS } from "./shelf.ts";

/** The commands under their headings in `--help`. */
export const COMMAND_GROUPS: readonly (readonly [string, readonly Command[]])[] = [
  ["Get the source", FETCHING_COMMANDS],
  ["Keep the study folder", SHELF_COMMANDS],
  ["See what changed", CHANGE_COMMANDS],
  ["Understand the project", PROJECT_COMMANDS],
  ["Agents and shells", INTEGRATION_COMMANDS],
];

export const COMMANDS: readonly Command[] = COMMAND_GROUPS.flatMap(([, commands]) => commands);

/** What runs when no command is named. */
export const DEFAULT_COMMAND: Command = FETCHING_COMMANDS[0];
