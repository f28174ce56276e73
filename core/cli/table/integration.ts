import type { Command } from "../command.ts";

export const INTEGRATION_COMMANDS: readonly Command[] = [];
