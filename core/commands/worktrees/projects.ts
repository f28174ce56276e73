import type { Session } from "../../context/mod.ts";
import { isInFolder } from "../../io/mod.ts";
import { describeFinding, isUnread, requestFromRow, type Row, scanProject } from "../../pipeline/mod.ts";
import { readIndex, recordedProjects, releaseId, type ReleaseRecord, type StoreContents } from "../../store/mod.ts";
import { asStudyError } from "../../util/mod.ts";

/** The result of scanning a project that has used the study folder. */
interface KnownProject {
  readonly folder: string;
  /** Its direct and indirect dependencies, by `<ecosystem>:<name>`. */
  readonly rows: ReadonlyMap<string, readonly Row[]>;
  /** The ecosystems that it was found to use; empty if the scan failed. */
  readonly ecosystems: ReadonlySet<string>;
  /** Why one of its files could not be read. */
  readonly unread?: string;
  /** Why some of its declarations are unknown. */
  readonly unresolved?: string;
}

/** Scans, offline, the current project and those that have used the study folder. Deleted projects are left out. */
export async function readProjects(session: Session, store: StoreContents): Promise<KnownProject[]> {
  const index = readIndex(session.root);
  if (index.state === "torn" || index.state === "newer") {
    session.warn("the index cannot be read, so only the first project to ask for each release is known");
  }
  const known = [...index.projects, ...recordedProjects(store)];
  // Inside the study folder, the current folder is a dependency's source and not one of the user's projects.
  const current = isInFolder(session.cwd, session.root) ? [] : [session.cwd];
  const projects: KnownProject[] = [];
  for (const folder of new Set([...known, ...current])) {
    const project = await readProject(session, folder);
    if (project) projects.push(project);
  }
  return projects;
}

/** The folders of the projects that depend on any of these releases. */
export function projectsUsing(projects: readonly KnownProject[], records: readonly ReleaseRecord[]): string[] {
  const uses = ({ rows }: KnownProject, record: ReleaseRecord): boolean =>
    rows.get(`${record.ecosystem}:${record.name}`)?.some((row) => matchesRecord(row, record)) ?? false;
  const users = projects.filter((project) => records.some((record) => uses(project, record)));
  return [...new Set(users.map(({ folder }) => folder))].sort();
}

/** Why a project may depend on one of these releases although its scan did not list it. */
export function explainPossibleUse(
  projects: readonly KnownProject[],
  records: readonly ReleaseRecord[],
): string | undefined {
  for (const { folder, ecosystems, unread, unresolved } of projects) {
    for (const { ecosystem, project } of records) {
      // A record names only the first project to ask for it, so an unreadable project may use any release in
      // its ecosystems.
      const mayUse = project === folder || !ecosystems.size || ecosystems.has(ecosystem);
      const noManifest = ecosystems.has(ecosystem) ? undefined : `it has no ${ecosystem} manifest at its top`;
      const why = (mayUse ? unread : undefined) ?? (project === folder ? unresolved ?? noManifest : undefined);
      if (why) return `the project ${folder} may still use it: ${why}`;
    }
  }
  return undefined;
}

/** A dependency that is not locked to a version matches every version. */
function matchesRecord(row: Row, record: ReleaseRecord): boolean {
  if (record.pin) return releaseId(requestFromRow(row, {}), row.version).pin === record.pin;
  return row.version === null || row.version === record.version;
}

async function readProject(session: Session, cwd: string): Promise<KnownProject | undefined> {
  try {
    // This throws if the folder cannot be read, which a scan would treat as empty.
    Array.from(Deno.readDirSync(cwd));
    const { folder, parts, rows, findings } = await scanProject(session, { cwd, graph: true });
    if (folder === undefined) return undefined;
    const unread = findings.find((finding) => isUnread(finding) || finding.code === "newer-format");
    const unresolved = findings.find(({ code }) => code === "unresolved");
    return {
      folder,
      rows: Map.groupBy(rows, ({ ecosystem, name }) => `${ecosystem}:${name}`),
      ecosystems: new Set([...parts, ...rows].map(({ ecosystem }) => ecosystem)),
      unread: unread && describeFinding(unread),
      unresolved: unresolved && describeFinding(unresolved),
    };
  } catch (error) {
    session.signal.throwIfAborted();
    if (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory) return undefined;
    return { folder: cwd, rows: new Map(), ecosystems: new Set(), unread: asStudyError(error).message };
  }
}
