// Errors, limits, text and concurrency. Nothing here knows about packages or git.
export { lazy, pause, Semaphore } from "./concurrency.ts";
export { debug, ignore } from "./debug.ts";
export { asStudyError, diskHint, type ErrorDetails, offlineError, StudyError, UsageError } from "./errors.ts";
export type { StudyEvent } from "./events.ts";
export { countWithExamples } from "./examples.ts";
export { folderName, isFolderName, versionLabel } from "./folder_names.ts";
export { LIMITS, nestedTooDeeply, overLimit } from "./limits.ts";
export { nearNames } from "./suggest.ts";
export { byText, count, escapeControls, matchesWildcard, printable, redact, shortHash } from "./text.ts";
export { VERSION } from "./version.ts";
