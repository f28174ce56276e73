import { shellQuote } from "../../../kit.ts";
import type { Project } from "../../../plugin.ts";
import { lockedClasspaths } from "./declarations.ts";
import { joinPath, resolvePath } from "./model/file.ts";
import type { GradleProject } from "./model/project.ts";

interface LockEntry {
  readonly name: string;
  readonly version: string;
  readonly configurations: readonly string[];
}

/** One project's dependency locks. */
export interface Lock {
  readonly files: readonly string[];
  readonly entries: ReadonlyMap<string, readonly LockEntry[]>;
  /** The configurations whose lock is complete. */
  readonly configurations: ReadonlySet<string>;
  /** The command that regenerates it. */
  readonly command: string;
}

interface ParsedLock {
  readonly entries: LockEntry[];
  readonly empty: string[];
  /** The number of the first line that does not parse. */
  readonly badLine?: number;
}

/** Reads `group:name:version=configurations` lines. Before Gradle 7 each `configuration` had a file of its own. */
export function parseLock(text: string, configuration?: string): ParsedLock {
  const entries: LockEntry[] = [];
  let empty: string[] = [];
  let badLine: number | undefined;
  const lists = new Map<string, string[]>();
  const splitList = (list: string): string[] => list.split(",").map((name) => name.trim()).filter(Boolean);
  text.split("\n").forEach((written, index) => {
    const [module, list = configuration ?? ""] = written.split("#")[0].split("=").map((part) => part.trim());
    // Most lines repeat the same long list, so each list is split once.
    const configurations = lists.getOrInsertComputed(list, splitList);
    const [, name, version] = /^([^\s:]+:[^\s:]+):([^\s:]+)$/.exec(module) ?? [];
    if (module === "empty") empty = configurations;
    else if (name && list) entries.push({ name, version, configurations });
    else if (module) badLine ??= index + 1;
  });
  return { entries, empty, badLine };
}

export function writeLocksCommand({ parent, path }: GradleProject): string {
  const task = parent ? `${path}:dependencies` : "dependencies";
  return `./gradlew ${shellQuote(task)} --write-locks`;
}

export async function readLock(member: GradleProject, project: Project): Promise<Lock | undefined> {
  const chosen = member.calls.findLast(({ name, path }) => name === "lockFile" && path.at(-1) === "dependencyLocking");
  const file = resolvePath(chosen?.args[0], member.folder) ?? joinPath(member.folder, "gradle.lockfile");
  const oldFolder = joinPath(member.folder, "gradle/dependency-locks");
  const [isCurrent, listed] = await Promise.all([project.exists(file), project.list(oldFolder)]);
  const old = listed.filter(({ name }) => name.endsWith(".lockfile") && !name.startsWith("buildscript-"))
    .map(({ name }) => ({ file: joinPath(oldFolder, name), configuration: name.slice(0, -".lockfile".length) }));
  const command = writeLocksCommand(member);
  if (isCurrent && old.length > 0) {
    project.report({ code: "rival-locks", file: old[0].file, used: file, ignored: old.map(({ file }) => file) });
  }
  const files = isCurrent ? [{ file, configuration: undefined }] : old;
  if (files.length === 0) return undefined;
  const parts = await Promise.all(files.map(async ({ file, configuration }) => {
    const part = parseLock(await project.text(file) ?? "", configuration);
    if (part.badLine) {
      const message = "expected group:name:version=configurations";
      project.report({ code: "unreadable", file, line: part.badLine, message, fix: command });
    }
    return part;
  }));
  const lists = parts.filter(({ badLine }) => !badLine)
    .flatMap(({ entries, empty }) => [empty, ...entries.map((entry) => entry.configurations)]);
  const configurations = new Set([...new Set(lists)].flat());
  const entries = Map.groupBy(parts.flatMap((part) => part.entries), ({ name }) => name);
  return { files: files.map(({ file }) => file), entries, configurations, command };
}

/** The version locked for a module that is declared in `configuration`. */
export function lockedVersion(lock: Lock, name: string, configuration: string): string | undefined {
  const entries = lock.entries.get(name) ?? [];
  const lockedIn = (test: (locked: string) => boolean): string | undefined =>
    entries.find(({ configurations }) => configurations.some(test))?.version;
  const classpaths = lockedClasspaths(configuration);
  for (const classpath of classpaths) {
    const version = lockedIn((locked) => locked === classpath);
    if (version) return version;
  }
  // The classpath is locked without this module, so its version on another classpath is no evidence.
  if (classpaths.some((classpath) => lock.configurations.has(classpath))) return undefined;
  // Android and Kotlin Multiplatform lock each variant's or target's classpath instead.
  const isTest = /test/i.test(configuration);
  return lockedIn((locked) => !isTest && locked === "releaseRuntimeClasspath") ??
    lockedIn((locked) => /classpath$/i.test(locked) && /test/i.test(locked) === isTest) ??
    (entries.length === 1 ? entries[0].version : undefined);
}
