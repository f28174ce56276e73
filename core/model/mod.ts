// The values that the stages pass on: specs, package requests, matches and results.
export type { Evidence, Match, MatchLabel, Refusal } from "./match.ts";
export { describeProof, type FileVerdict, type Proof, type VerifiedFile } from "./proof.ts";
export {
  checkReleaseName,
  declaredAs,
  directoryHint,
  type MatchTarget,
  type Override,
  type PackageRequest,
  releaseNameProblem,
  tagNames,
} from "./release.ts";
export type { Action, AddOptions, AddResult, Depth, FoundBy } from "./result.ts";
export { SEVERITIES } from "./severities.ts";
export { formatSpec, parseSpec, type Spec, splitSpec } from "./spec.ts";
