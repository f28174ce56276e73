import { isAbsolute, relative } from "node:path";
import type { Ecosystem, Finding, Http, Project, RegistryContext, Scan } from "../../api/mod.ts";
import { createHost, createRegistryContext, scanProblem, type Session } from "../../context/mod.ts";
import {
  type AccessListener,
  diskSource,
  filesFrom,
  type FileSource,
  type Fingerprints,
  realPath,
  slashed,
  takeFingerprint,
  toNativePath,
  toPluginPath,
} from "../../io/mod.ts";
import { redact } from "../../util/mod.ts";
import { discoverParts, type ProjectPart } from "./discover.ts";
import { FindingCollector } from "./facts.ts";
import { mergeRows, type Row, type ScannedPart } from "./rows.ts";

interface ProjectScanOptions {
  /** Where to start looking for the project. The default is the session's folder. */
  readonly cwd?: string;
  /** Read the lockfiles' graphs too, so that rows include indirect dependencies. */
  readonly graph?: boolean;
  /** Let manifests that inherit from published ones ask their registry. */
  readonly online?: boolean;
  /** The files to read in place of the disk's, for the project as it was at some commit. */
  readonly sourceAt?: (folder: string) => FileSource;
}

export interface ProjectScan {
  /** The project's top folder; `undefined` if there is no project here. */
  readonly folder: string | undefined;
  readonly parts: readonly ScannedPart[];
  readonly rows: readonly Row[];
  readonly findings: readonly Finding[];
  /** The fingerprints of the files and variables that the result depends on. */
  readonly fingerprints: Fingerprints;
  /** False if a plugin used its registry and something is still unresolved, so that a later scan may do better. */
  readonly isCacheable: boolean;
}

/** Finds the project and reads it. A broken file or plugin becomes a finding, and the rest is still read. */
export async function scanProject(session: Session, options: ProjectScanOptions = {}): Promise<ProjectScan> {
  const fingerprints: Fingerprints = {};
  const watch: AccessListener = (kind, subject) =>
    void (fingerprints[`${kind} ${subject}`] ??= takeFingerprint(kind, subject, session.env));
  const host = createHost(session, watch);
  const sourceAt = options.sourceAt ?? ((folder: string): FileSource => diskSource(folder, watch));
  const open = (folder: string, report: Project["report"] = () => {}): Project => {
    const files = filesFrom(sourceAt(folder), report);
    return { ...files, folder: toPluginPath(folder), host, wantsGraph: options.graph ?? false, report };
  };

  const cwd = options.cwd ?? session.cwd;
  const ecosystems = [...session.plugins.ecosystems.values()];
  const home = session.home && realPath(toNativePath(session.home));
  const found = await discoverParts({ cwd, home, ecosystems, disk: filesFrom(sourceAt(cwd)), open });
  const top = found.map((part) => part.folder).sort((a, b) => a.length - b.length)[0];
  const findings = new Map<string, Finding>();

  let usedRegistry = false;
  const registryFor = ({ ecosystem, folder }: ProjectPart): RegistryContext | undefined => {
    if (!options.online) return undefined;
    const context = createRegistryContext(ecosystem.id, folder, host, session.http);
    return {
      ...context,
      get http(): Http {
        usedRegistry = true;
        return context.http;
      },
    };
  };

  const parts = await Promise.all(found.map(async (part): Promise<ScannedPart> => {
    const fromTop = (file: string): string => shownPath(top, toNativePath(part.folder, file));
    const collector = new FindingCollector();
    const project = { ...open(part.folder, collector.report), registry: registryFor(part) };
    const scan = await scanPart(session, part.ecosystem, project);
    for (const finding of await collector.finish(project)) {
      const clean = { ...finding, file: fromTop(finding.file), message: shownText(finding.message) };
      findings.set(`${clean.file}:${clean.line}:${clean.message}`, {
        ...clean,
        fix: clean.fix && shownText(clean.fix),
      });
    }
    const needsMapping = part.folder !== top || host.os === "windows";
    return {
      ecosystem: part.ecosystem.id,
      folder: part.folder,
      graph: options.graph ? scan.graph : undefined,
      dependencies: needsMapping
        ? scan.dependencies.map((d) => ({ ...d, manifest: fromTop(d.manifest) }))
        : scan.dependencies,
      locks: scan.locks?.map((lock) => ({ ...lock, file: fromTop(lock.file) })),
    };
  }));
  const all = withLockCommands([...findings.values()], parts);
  const isCacheable = !usedRegistry || !all.some(({ code }) => code === "unresolved");
  return { folder: top, parts, rows: mergeRows(parts), findings: all, fingerprints, isCacheable };
}

/** A file's path from the project's top, with `/` as git writes it. On another drive it is absolute, and native. */
function shownPath(top: string, file: string): string {
  const path = relative(top, file);
  return isAbsolute(path) ? path : slashed(path) || ".";
}

/** Removes credentials, and the `../..` by which a plugin reaches another drive, which Windows could not follow. */
function shownText(text: string): string {
  return redact(text).replace(/(?<![./])(?:\.\.\/)+(?=[A-Z]:\/)/g, "");
}

async function scanPart(session: Session, ecosystem: Ecosystem, project: Project): Promise<Scan> {
  try {
    const scan = await ecosystem.scan(project);
    const problem = scanProblem(scan);
    if (problem) throw new TypeError(problem);
    return scan;
  } catch (thrown) {
    session.signal.throwIfAborted();
    const { message, hint } = session.plugins.describeFailure(ecosystem, thrown);
    project.report({ code: "unreadable", file: "", message, fix: hint });
    return { dependencies: [] };
  }
}

/** Adds the plugin's command to the fix for a lockfile with conflict markers, which the file reader cannot know. */
function withLockCommands(findings: readonly Finding[], parts: readonly ScannedPart[]): Finding[] {
  const commands = new Map(parts.flatMap((part) => part.locks ?? []).map((lock) => [lock.file, lock.command]));
  return findings.map((finding) => {
    const command = finding.code === "conflict" && commands.get(finding.file);
    return command ? { ...finding, fix: `take either side of the conflict, then run \`${command}\`` } : finding;
  });
}
