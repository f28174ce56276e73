import { StudyError } from "./errors.ts";

const MB = 1024 * 1024;

/** Limits on untrusted input, set well above real use. A test checks them against docs/safety.md. */
export const LIMITS = {
  fileBytes: 64 * MB,
  nesting: 100,
  yamlAliases: 1000,
  replyBytes: 256 * MB,
  /** Below the runtime's heap of 4 GB. It allows an npm listing of about 200 MB. */
  parsedReplyBytes: 3072 * MB,
  archiveBytes: 1024 * MB,
  unpackedBytes: 2048 * MB,
  archiveEntries: 200_000,
  globFolders: 100_000,
  submodules: 1000,
  submoduleDepth: 8,
  redirects: 10,
  addressLength: 2048,
  archivePathBytes: 1024,
  archiveNameBytes: 255,
  symlinkHops: 4,
  /** OSV takes up to 35 seconds for a batch, and Go's proxy up to 60 for a module that it has to fetch first. */
  httpStartSeconds: 70,
  httpIdleSeconds: 30,
  gitIdleSeconds: 60,
  /** Long enough to outlast a rate limit that resets each minute. */
  retryWaitSeconds: 65,
} as const;

/** The error for input that exceeds a limit. Without a unit, the limit is in bytes. */
export function overLimit(what: string, limit: number, unit?: string): StudyError {
  const amount = unit ? `${limit} ${unit}` : `${limit / MB} MB`;
  return new StudyError(`${what} is over the limit of ${amount}`, {
    hint: "real packages stay far below this limit: check where the input came from",
  });
}

export function nestedTooDeeply(): StudyError {
  return overLimit("its nesting", LIMITS.nesting, "levels");
}
