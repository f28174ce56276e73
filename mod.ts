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
export { type ErrorDetails, StudyError, UsageError } from "./core/errors.ts";
export type * from "./core/api/mod.ts";

export type { Action, AddOptions, AddResult } from "./core/add/types.ts";
export type { DiffOptions, ReleaseDiff } from "./core/changes/diff.ts";
export type { LoggedCommit, ReleaseLog } from "./core/changes/log.ts";
export type { DependencyChange, SinceOptions, SinceReport } from "./core/changes/since.ts";
export type * from "./core/changes/types.ts";
export type { Depth } from "./core/config/config.ts";
export type { StudyEvent } from "./core/events.ts";
export type { Duplicate, DuplicatesReport, DuplicateVersion } from "./core/graph/duplicates.ts";
export type { TreeEdge, TreeOptions, TreePackage, TreeReport } from "./core/graph/tree.ts";
export type {
  ChainStep,
  Dependent,
  DirectDeclaration,
  GraphGap,
  GraphReport,
  UsedPackage,
} from "./core/graph/types.ts";
export type { Chain, ExplainedPackage, WhyOptions, WhyReport } from "./core/graph/why.ts";
export type { Advisory } from "./core/health/advisories.ts";
export type { AuditOptions, AuditReport, Vulnerability } from "./core/health/audit.ts";
export type { CheckFinding, CheckOptions, CheckReport } from "./core/health/check.ts";
export type { UncoveredPackage } from "./core/health/coverage.ts";
export type { OutdatedOptions, OutdatedReport, OutdatedRow } from "./core/health/outdated.ts";
export type { Standing, Withdrawal } from "./core/health/standing.ts";
export type { FoundBy } from "./core/locate/locate.ts";
export type { Evidence, MatchLabel, Refusal } from "./core/match/types.ts";
export type { ScanOptions, ScanReport } from "./core/scan/report.ts";
export type { DependencyRow } from "./core/scan/rows.ts";
export type { StudyOptions } from "./core/session.ts";
export type { ListedClone, ListedWorktree, ListOptions, ListReport } from "./core/upkeep/list.ts";
export type { LockOptions, LockReport, LockResult } from "./core/upkeep/locking.ts";
export type { MoveOptions, MoveReport } from "./core/upkeep/move.ts";
export type { HeldPackage } from "./core/upkeep/packages.ts";
export type { PruneOptions } from "./core/upkeep/prune.ts";
export type { RemovalResult } from "./core/upkeep/removal.ts";
export type { Approval, RemovalReport, RemoveOptions } from "./core/upkeep/remove.ts";
export type { RepairReport, RepairResult } from "./core/upkeep/repair.ts";
export type * from "./core/verify/types.ts";
export type { VerifyOptions } from "./core/verify/verify.ts";

if (import.meta.main) await import("./cli.ts");
