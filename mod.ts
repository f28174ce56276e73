/**
 * Puts the source of a project's dependencies on disk, at the exact versions that the project uses.
 *
 * Run as a program, this module is the `study-deps` command. Imported, it starts nothing and gives the plugin API's
 * types and the engine's verbs. Each verb returns what its command prints with `--json`.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { scan, UsageError } from "@studydeps/cli";
 *
 * const empty = await Deno.makeTempDir();
 * await assert.rejects(scan([], { cwd: empty, env: { HOME: empty } }), UsageError);
 * await Deno.remove(empty);
 * ```
 *
 * @module
 */

export * from "./library.ts";
export { type ErrorDetails, StudyError, UsageError } from "./core/util/errors.ts";
export type * from "./core/api/mod.ts";

export type { Action, AddOptions, AddResult } from "./core/model/result.ts";
export type { DiffOptions, ReleaseDiff } from "./core/commands/compare/diff.ts";
export type { LoggedCommit, ReleaseLog } from "./core/commands/compare/log.ts";
export type { DependencyChange, SinceOptions, SinceReport } from "./core/commands/compare/since.ts";
export type * from "./core/commands/compare/types.ts";
export type { Depth } from "./core/model/result.ts";
export type { StudyEvent } from "./core/util/events.ts";
export type { Duplicate, DuplicatesReport, DuplicateVersion } from "./core/commands/project/graph/duplicates.ts";
export type { TreeEdge, TreeOptions, TreePackage, TreeReport } from "./core/commands/project/graph/tree.ts";
export type {
  ChainStep,
  Dependent,
  DirectDeclaration,
  GraphGap,
  GraphReport,
  UsedPackage,
} from "./core/commands/project/graph/types.ts";
export type { Chain, ExplainedPackage, WhyOptions, WhyReport } from "./core/commands/project/graph/why.ts";
export type { Advisory } from "./core/commands/project/health/advisories.ts";
export type { AuditOptions, AuditReport, Vulnerability } from "./core/commands/project/health/audit.ts";
export type { CheckFinding, CheckOptions, CheckReport } from "./core/commands/project/health/check.ts";
export type { UncoveredPackage } from "./core/commands/project/health/audit.ts";
export type { OutdatedOptions, OutdatedReport, OutdatedRow } from "./core/commands/project/health/outdated.ts";
export type { Standing, UpdateStatus, Withdrawal } from "./core/commands/project/health/update_status.ts";
export type { FoundBy } from "./core/model/result.ts";
export type { Evidence, MatchLabel, Refusal } from "./core/model/match.ts";
export type { ScanOptions, ScanReport } from "./core/commands/project/scan.ts";
export type { DependencyRow } from "./core/pipeline/scan/rows.ts";
export type { StudyOptions } from "./core/context/session.ts";
export type { ListedClone, ListedWorktree, ListOptions, ListReport } from "./core/commands/worktrees/list.ts";
export type { LockOptions, LockReport, LockResult } from "./core/commands/worktrees/locking.ts";
export type { MoveOptions, MoveReport } from "./core/commands/worktrees/move.ts";
export type { HeldPackage, StoredPackage } from "./core/store/releases.ts";
export type { PruneOptions } from "./core/commands/worktrees/prune.ts";
export type { Approval, ApprovalOptions, RemovalReport, RemovalResult } from "./core/commands/worktrees/removal.ts";
export type { RemoveOptions } from "./core/commands/worktrees/remove.ts";
export type { RepairReport, RepairResult } from "./core/commands/worktrees/repair.ts";
export type { VerifyOptions } from "./core/commands/compare/verify/verify.ts";

if (import.meta.main) await import("./cli.ts");
