import { StudyError } from "./errors.ts";

const MB = 1024 * 1024;

/** Bounds on strangers' input, set well above real use. The manual lists them. */
export const LIMITS = {
  fileBytes: 64 * MB,
  nesting: 100,
  yamlAliases: 1000,
  replyBytes: 256 * MB,
  archiveBytes: 1024 * MB,
  unpackedBytes: 2048 * MB,
  archiveEntries: 200_000,
  globFolders: 100_000,
  submodules: 1000,
  submoduleDepth: 8,
} as const;

/** The refusal for input past a limit. Without a unit, the limit is in bytes. */
export function overLimit(what: string, limit: number, unit?: string): StudyError {
  const amount = unit && unit !== "bytes" ? `${limit} ${unit}` : `${limit / MB} MB`;
  return new StudyError(`${what} is over the limit of ${amount}`, {
    hint: "real packages stay far below this limit: check where the input came from",
  });
}
