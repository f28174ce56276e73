import { redact } from "./text.ts";

/** What a {@linkcode StudyError} may carry besides its message. */
export interface ErrorDetails {
  /** What to do next. */
  readonly hint?: string;
  /** The HTTP status, if a service refused. */
  readonly status?: number;
  /** The line of the file at fault. */
  readonly line?: number;
  /** The error behind this one. */
  readonly cause?: unknown;
}

/** A failure that is fit to show: what went wrong and, in `hint`, what to do next. */
export class StudyError extends Error {
  /** What to do next. */
  readonly hint?: string;
  /** The HTTP status, if a service refused. */
  readonly status?: number;
  /** The line of the file at fault. */
  readonly line?: number;

  /** Credentials in URLs are taken out of the message and the hint. */
  constructor(message: string, details: ErrorDetails = {}) {
    super(redact(message), { cause: details.cause });
    this.hint = details.hint && redact(details.hint);
    this.status = details.status;
    this.line = details.line;
  }
}

/** The request itself is wrong. The command exits with status 2. */
export class UsageError extends StudyError {}

const DISK_HINTS: readonly [RegExp, string][] = [
  [/no space left|disk quota|file too large|out of diskspace|ENOSPC/i, "free some disk space, then run this again"],
  [
    /read-only file system|permission denied(?! \(publickey)|access is denied|EACCES|EROFS/i,
    "make that folder writable, or choose another study folder with `--root`",
  ],
  [/not a directory|ENOTDIR/i, "a file is in the way: move it, or choose another study folder with `--root`"],
];

/** The next step for a message that tells of a full or read-only disk. */
export function diskHint(message: string): string | undefined {
  return DISK_HINTS.find(([pattern]) => pattern.test(message))?.[1];
}

/** Gives anything that was thrown a message that is fit to show. */
export function asStudyError(error: unknown): StudyError {
  if (error instanceof StudyError) return error;
  const message = (error instanceof Error ? error.message : String(error)).replace(/ \(os error \d+\)/, "");
  return new StudyError(message, { hint: diskHint(message), cause: error });
}
