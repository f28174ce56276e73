// What changed upstream? `diff`, `log` and `verify`.
export { diffReleases, withComparison } from "./diff.ts";
export { type GitCommand, streamOutput } from "./git_output.ts";
export { logReleases, openLog, type ReleaseLog } from "./log.ts";
export { parseOneSpec } from "./range.ts";
export { type DependencyChange, diffSince } from "./since.ts";
export type {
  ChangedFile,
  ComparedRelease,
  FileVerdict,
  RangeOptions,
  SourceChange,
  SourceOptions,
  Verification,
  VerifiedFile,
} from "./types.ts";
export { verifyRelease } from "./verify/verify.ts";
