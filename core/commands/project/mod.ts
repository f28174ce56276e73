// What does my project depend on, and is it healthy? `scan`, `tree`, `why`, `check`, `outdated` and `audit`.
export { type Duplicate, type DuplicateVersion, findDuplicates } from "./graph/duplicates.ts";
export { dependencyTree, type TreePackage, type TreeReport } from "./graph/tree.ts";
export type { ChainStep, DirectDeclaration, GraphReport, UsedPackage } from "./graph/types.ts";
export { explainDependency, type ExplainedPackage } from "./graph/why.ts";
export { auditDependencies, type AuditReport, type UncoveredPackage, type Vulnerability } from "./health/audit.ts";
export { type CheckFinding, checkProject } from "./health/check.ts";
export { findOutdated, type OutdatedRow } from "./health/outdated.ts";
export { scanDependencies } from "./scan.ts";
