/**
 * Puts the source of a project's dependencies on disk, at the exact versions that the project uses.
 *
 * Run as a program, this module is the `study-deps` command. Imported, it starts nothing and exports a function
 * for each command, which returns what that command prints with `--json`.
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

import type { Ecosystem, Plugin, RefStrategy } from "./core/api/mod.ts";
import type {
  AuditOptions,
  AuditReport,
  CheckOptions,
  CheckReport,
  DiffOptions,
  DuplicatesReport,
  ListOptions,
  ListReport,
  LockOptions,
  LockReport,
  MoveOptions,
  MoveReport,
  OutdatedOptions,
  OutdatedReport,
  PruneOptions,
  RangeOptions,
  ReleaseDiff,
  ReleaseLog,
  RemovalReport,
  RemoveOptions,
  RepairReport,
  ScanOptions,
  ScanReport,
  SinceOptions,
  SinceReport,
  TreeOptions,
  TreeReport,
  Verification,
  VerifyOptions,
  WhyOptions,
  WhyReport,
} from "./core/commands/mod.ts";
import type { Session, StudyOptions } from "./core/context/mod.ts";
import type { AddOptions, AddResult } from "./core/model/mod.ts";

export type * from "./core/api/mod.ts";
export type * from "./core/commands/mod.ts";
export type { StudyOptions } from "./core/context/mod.ts";
export type {
  Action,
  AddOptions,
  AddResult,
  Depth,
  Evidence,
  FileVerdict,
  FoundBy,
  MatchLabel,
  Proof,
  Refusal,
  VerifiedFile,
} from "./core/model/mod.ts";
export type { DependencyRow } from "./core/pipeline/mod.ts";
export type { HeldPackage, StoredPackage } from "./core/store/mod.ts";
export type { StudyEvent } from "./core/util/mod.ts";
export { type ErrorDetails, StudyError, UsageError } from "./core/util/mod.ts";

// Each function loads its code when it is first called, and runs with the built-in plugins.

const registered: Plugin[] = [];

async function open(options: StudyOptions): Promise<Session> {
  const [{ openSession }, { BUILT_IN }] = await Promise.all([
    import("./core/context/mod.ts"),
    import("./ecosystems/mod.ts"),
  ]);
  return openSession(BUILT_IN, { ...options, plugins: [...registered, ...options.plugins ?? []] });
}

async function addWith(
  purpose: "add" | "path",
  filters: readonly string[],
  options: StudyOptions & AddOptions,
  { dryRun = false } = {},
): Promise<{ results: AddResult[] }> {
  const { Run, runPipeline } = await import("./core/pipeline/mod.ts");
  const { results } = await runPipeline(new Run(await open(options), purpose, options), filters, { dryRun });
  return { results };
}

/** Adds an ecosystem to every later call in this program. For one call only, pass a plugin in `plugins`. */
export function registerEcosystem(ecosystem: Ecosystem): void {
  registered.push((api) => api.registerEcosystem(ecosystem));
}

/**
 * Adds a strategy to every later call in this program.
 *
 * ```ts
 * import { registerRefStrategy } from "@studydeps/cli";
 *
 * registerRefStrategy({
 *   id: "shipped-tags",
 *   rung: "named-tag",
 *   propose({ release, tags }) {
 *     const tag = `shipped/${release.name}/${release.version}`;
 *     const commit = tags.get(tag);
 *     return commit ? [{ commit, tag, reason: `the tag ${tag}` }] : [];
 *   },
 * });
 * ```
 */
export function registerRefStrategy(strategy: RefStrategy): void {
  registered.push((api) => api.registerRefStrategy(strategy));
}

/**
 * Lists the project's dependencies that match the filters, or all of them. It makes no request.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { scan } from "@studydeps/cli";
 *
 * const cwd = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${cwd}/requirements.txt`, "Flask==3.1.2\n");
 * const { dependencies } = await scan([], { cwd, env: { HOME: cwd } });
 * assert.deepEqual(dependencies.map(({ name, version }) => [name, version]), [["flask", "3.1.2"]]);
 * await Deno.remove(cwd, { recursive: true });
 * ```
 */
export async function scan(
  filters: readonly string[] = [],
  options: StudyOptions & ScanOptions = {},
): Promise<ScanReport> {
  return (await import("./core/commands/project/mod.ts")).scanDependencies(await open(options), filters, options);
}

/** What {@linkcode add} would do, with the refs that it would use. It reads from remotes and writes nothing. */
export function plan(
  filters: readonly string[],
  options: StudyOptions & AddOptions = {},
): Promise<{ results: AddResult[] }> {
  return addWith("add", filters, options, { dryRun: true });
}

/**
 * Checks out releases in the study folder, without asking. A package that fails has `status: "failed"`; only a wrong
 * request throws.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { add } from "@studydeps/cli";
 *
 * const home = await Deno.makeTempDir();
 * const { results } = await add(["cargo:serde@1.0.228"], { cwd: home, env: { HOME: home }, offline: true });
 * assert.equal(results[0].status, "failed");
 * assert.match(results[0].error ?? "", /offline/);
 * await Deno.remove(home, { recursive: true });
 * ```
 */
export function add(
  filters: readonly string[],
  options: StudyOptions & AddOptions = {},
): Promise<{ results: AddResult[] }> {
  return addWith("add", filters, options);
}

/** Finds each package's folder, fetching one commit if it is not on disk. */
export function path(
  specs: readonly string[],
  options: StudyOptions & Omit<AddOptions, "depth"> = {},
): Promise<{ results: AddResult[] }> {
  return addWith("path", specs, options);
}

/**
 * Lists the worktrees and published archives that match the filters, or all of them.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { list } from "@studydeps/cli";
 *
 * const home = await Deno.makeTempDir();
 * assert.deepEqual((await list([], { env: { HOME: home } })).worktrees, []);
 * await Deno.remove(home, { recursive: true });
 * ```
 */
export async function list(
  filters: readonly string[] = [],
  options: StudyOptions & ListOptions = {},
): Promise<ListReport> {
  return (await import("./core/commands/worktrees/mod.ts")).list(await open(options), filters, options);
}

/** Removes worktrees and archives, except those that contain the user's work. */
export async function remove(
  filters: readonly string[],
  options: StudyOptions & RemoveOptions = {},
): Promise<RemovalReport> {
  return (await import("./core/commands/worktrees/mod.ts")).remove(await open(options), filters, options);
}

/** Deletes the records of missing worktrees, and what interrupted runs left behind. */
export async function prune(
  filters: readonly string[] = [],
  options: StudyOptions & PruneOptions = {},
): Promise<RemovalReport> {
  return (await import("./core/commands/worktrees/mod.ts")).prune(await open(options), filters, options);
}

/** Locks worktrees and archives against removal. */
export async function lock(filters: readonly string[], options: StudyOptions & LockOptions = {}): Promise<LockReport> {
  return (await import("./core/commands/worktrees/mod.ts")).lock(await open(options), filters, options);
}

/** Undoes {@linkcode lock}. */
export async function unlock(filters: readonly string[], options: StudyOptions = {}): Promise<LockReport> {
  return (await import("./core/commands/worktrees/mod.ts")).unlock(await open(options), filters);
}

/** Moves one worktree or archive. It is still found afterwards. */
export async function move(
  filter: string,
  destination: string,
  options: StudyOptions & MoveOptions = {},
): Promise<MoveReport> {
  return (await import("./core/commands/worktrees/mod.ts")).move(await open(options), filter, destination, options);
}

/** Repairs the links of what was moved by hand, and rebuilds the index. `paths` are worktrees outside the study folder. */
export async function repair(paths: readonly string[] = [], options: StudyOptions = {}): Promise<RepairReport> {
  return (await import("./core/commands/worktrees/mod.ts")).repair(await open(options), paths);
}

/** The source diff between two releases of a package; by default from the locked one to the newest. */
export async function diff(spec: string, options: StudyOptions & DiffOptions = {}): Promise<ReleaseDiff> {
  return (await import("./core/commands/compare/mod.ts")).diffReleases(await open(options), spec, options);
}

/** The dependencies whose locked versions changed since a commit of the project, each with the size of its change. */
export async function diffSince(ref: string, options: StudyOptions & SinceOptions = {}): Promise<SinceReport> {
  return (await import("./core/commands/compare/mod.ts")).diffSince(await open(options), ref, options);
}

/** The commits between two releases that touch the package. */
export async function log(spec: string, options: StudyOptions & RangeOptions = {}): Promise<ReleaseLog> {
  return (await import("./core/commands/compare/mod.ts")).logReleases(await open(options), spec, options);
}

/** Compares a release's published archive with its commit, file by file. */
export async function verify(spec: string, options: StudyOptions & VerifyOptions = {}): Promise<Verification> {
  return (await import("./core/commands/compare/mod.ts")).verifyRelease(await open(options), spec, options);
}

/** The transitive tree of the project, or of the packages that match the filters. */
export async function tree(
  filters: readonly string[] = [],
  options: StudyOptions & TreeOptions = {},
): Promise<TreeReport> {
  return (await import("./core/commands/project/mod.ts")).dependencyTree(await open(options), filters, options);
}

/** The packages that are locked at several versions, and who asks for each. */
export async function duplicates(
  filters: readonly string[] = [],
  options: StudyOptions = {},
): Promise<DuplicatesReport> {
  return (await import("./core/commands/project/mod.ts")).findDuplicates(await open(options), filters);
}

/** The chains from direct dependencies to a package. */
export async function why(spec: string, options: StudyOptions & WhyOptions = {}): Promise<WhyReport> {
  return (await import("./core/commands/project/mod.ts")).explainDependency(await open(options), spec, options);
}

/**
 * What is wrong or worth knowing in the project's manifests and locks. It makes no request.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { check } from "@studydeps/cli";
 *
 * const cwd = await Deno.makeTempDir();
 * await Deno.writeTextFile(`${cwd}/package.json`, '{ "dependencies": { "zod": "^3.0.0" } }');
 * const { findings } = await check({ cwd, env: { HOME: cwd } });
 * assert.deepEqual(findings.map(({ code }) => code), ["no-lock"]);
 * await Deno.remove(cwd, { recursive: true });
 * ```
 */
export async function check(options: StudyOptions & CheckOptions = {}): Promise<CheckReport> {
  return (await import("./core/commands/project/mod.ts")).checkProject(await open(options), options);
}

/** How far each dependency is behind its newest release. */
export async function outdated(
  filters: readonly string[] = [],
  options: StudyOptions & OutdatedOptions = {},
): Promise<OutdatedReport> {
  return (await import("./core/commands/project/mod.ts")).findOutdated(
    await open(options),
    filters,
    options,
  );
}

/** The known vulnerabilities of the locked versions, from OSV. It throws if OSV cannot be reached. */
export async function audit(
  filters: readonly string[] = [],
  options: StudyOptions & AuditOptions = {},
): Promise<AuditReport> {
  return (await import("./core/commands/project/mod.ts")).auditDependencies(
    await open(options),
    filters,
    options,
  );
}

if (import.meta.main) await import("./cli.ts");
