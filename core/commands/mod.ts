// The public types of the commands. The code is in one folder for each kind of question, loaded only when it is needed.
export type { DiffOptions, ReleaseDiff } from "./compare/diff.ts";
export type { LoggedCommit, ReleaseLog } from "./compare/log.ts";
export type { DependencyChange, SinceOptions, SinceReport } from "./compare/since.ts";
export type * from "./compare/types.ts";
export type { VerifyOptions } from "./compare/verify.ts";
export type { Duplicate, DuplicatesReport, DuplicateVersion } from "./project/graph/duplicates.ts";
export type { TreeEdge, TreeOptions, TreePackage, TreeReport } from "./project/graph/tree.ts";
export type {
  ChainStep,
  Dependent,
  DirectDeclaration,
  GraphGap,
  GraphReport,
  UsedPackage,
} from "./project/graph/types.ts";
export type { Chain, ExplainedPackage, WhyOptions, WhyReport } from "./project/graph/why.ts";
export type { Advisory } from "./project/health/advisories.ts";
export type { AuditOptions, AuditReport, UncoveredPackage, Vulnerability } from "./project/health/audit.ts";
export type { CheckFinding, CheckOptions, CheckReport } from "./project/health/check.ts";
export type { OutdatedOptions, OutdatedReport, OutdatedRow } from "./project/health/outdated.ts";
export type { Standing, UpdateStatus, Withdrawal } from "./project/health/update_status.ts";
export type { ScanOptions, ScanReport } from "./project/scan.ts";
export type { ListedClone, ListedWorktree, ListOptions, ListReport } from "./worktrees/list.ts";
export type { LockOptions, LockReport, LockResult } from "./worktrees/locking.ts";
export type { MoveOptions, MoveReport } from "./worktrees/move.ts";
export type { PruneOptions } from "./worktrees/prune.ts";
export type { Approval, ApprovalOptions, RemovalReport, RemovalResult } from "./worktrees/removal.ts";
export type { RemoveOptions } from "./worktrees/remove.ts";
export type { RepairReport, RepairResult } from "./worktrees/repair.ts";
