import type { Command } from "../command.ts";

export const SHELF_COMMANDS: readonly Command[] = [];
