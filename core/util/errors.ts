import { redact } from "./text.ts";

/** What a {@linkcode StudyError} may carry besides its message. */
export interface ErrorDetails {
  /** What to do next. */
  readonly hint?: string;
  /** The HTTP status, if a server answered with an error. */
  readonly status?: number;
  /** The line number, if the error is in a file. */
  readonly line?: number;
  /** The underlying error. */
  readonly cause?: unknown;
}

/** An error written for the user: what went wrong and, in `hint`, what to do next. */
export class StudyError extends Error {
  /** What to do next. */
  readonly hint?: string;
  /** The HTTP status, if a server answered with an error. */
  readonly status?: number;
  /** The line number, if the error is in a file. */
  readonly line?: number;

  /** Credentials in URLs are removed from the message and the hint. */
  constructor(message: string, details: ErrorDetails = {}) {
    super(redact(message), { cause: details.cause });
    this.hint = details.hint && redact(details.hint);
    this.status = details.status;
    this.line = details.line;
  }
}

/** The command line, the options or the config file are wrong. The command exits with status 2. */
export class UsageError extends StudyError {}

export function offlineError(service: string): StudyError {
  return new StudyError(`cannot ask ${service} while offline`, { hint: "run this again without `--offline`" });
}

const DISK_HINTS: readonly [RegExp, string][] = [
  [/no space left|disk quota|file too large|out of diskspace|ENOSPC/i, "free some disk space, then run this again"],
  [
    /read-only file system|permission denied(?! \(publickey)|access is denied|EACCES|EROFS/i,
    "make that folder writable, or choose another study folder with `--root`",
  ],
  [/not a directory|ENOTDIR/i, "a file is in the way: move it, or choose another study folder with `--root`"],
];

/** The hint for an error message about a full or read-only disk, if this is one. */
export function diskHint(message: string): string | undefined {
  return DISK_HINTS.find(([pattern]) => pattern.test(message))?.[1];
}

/** Converts any thrown value to an error that can be shown to the user. */
export function asStudyError(error: unknown): StudyError {
  if (error instanceof StudyError) return error;
  const message = (error instanceof Error ? error.message : String(error)).replace(/ \(os error \d+\)/, "");
  return new StudyError(message, { hint: diskHint(message), cause: error });
}
