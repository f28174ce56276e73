// What changed upstream? `diff`, `log` and `verify`.
export { diffReleases, withComparison } from "./diff.ts";
export { type GitCommand, streamOutput } from "./git_output.ts";
export { logReleases, openLog, type ReleaseLog } from "./log.ts";
export { parseOneSpec } from "./range.ts";
export { type DependencyChange, diffSince } from "./since.ts";
export type { FileVerdict, VerifiedFile } from "../../model/mod.ts";
export type { ChangedFile, ComparedRelease, RangeOptions, SourceChange, SourceOptions, Verification } from "./types.ts";
export { verifyRelease } from "./verify.ts";
