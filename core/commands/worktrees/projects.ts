import type { Session } from "../../context/session.ts";
import { isInFolder } from "../../io/files/walk.ts";
import { describeFinding, isUnread } from "../../pipeline/scan/findings.ts";
import type { Row } from "../../pipeline/scan/rows.ts";
import { scanProject } from "../../pipeline/scan/scan.ts";
import { requestFromRow } from "../../pipeline/select/select.ts";
import type { StoreContents } from "../../store/contents.ts";
import { readIndex } from "../../store/index_file.ts";
import type { ReleaseRecord } from "../../store/records.ts";
import { identityOf } from "../../store/releases.ts";
import { recordedProjects } from "../../store/sync_index.ts";
import { asStudyError } from "../../util/errors.ts";

/** A project as it is now. */
interface KnownProject {
  readonly folder: string;
  /** Its direct and indirect dependencies, by `<ecosystem>:<name>`. */
  readonly rows: ReadonlyMap<string, readonly Row[]>;
  /** The ecosystems that it was found to use; empty if not even that could be read. */
  readonly ecosystems: ReadonlySet<string>;
  /** Why a whole file went unread. */
  readonly unread?: string;
  /** Why some of its declarations are unknown. */
  readonly unresolved?: string;
}

/** Reads, offline, the projects that have used the study folder and the current one. Those that are gone are left out. */
export async function readProjects(session: Session, shelf: StoreContents): Promise<KnownProject[]> {
  const index = readIndex(session.root);
  if (index.state === "torn" || index.state === "newer") {
    session.warn("the index cannot be read, so only the first project to ask for each release is known");
  }
  const known = [...index.projects, ...recordedProjects(shelf)];
  // The source of a dependency is not a project of the user's.
  const current = isInFolder(session.cwd, session.root) ? [] : [session.cwd];
  const projects: KnownProject[] = [];
  for (const folder of new Set([...known, ...current])) {
    const project = await readProject(session, folder);
    if (project) projects.push(project);
  }
  return projects;
}

/** The folders of the projects that depend on any of these releases. */
export function usersOf(projects: readonly KnownProject[], records: readonly ReleaseRecord[]): string[] {
  const uses = ({ rows }: KnownProject, record: ReleaseRecord): boolean =>
    rows.get(`${record.ecosystem}:${record.name}`)?.some((row) => standsFor(row, record)) ?? false;
  const users = projects.filter((project) => records.some((record) => uses(project, record)));
  return [...new Set(users.map(({ folder }) => folder))].sort();
}

/** Why a project may depend on one of these releases although it was not seen to. */
export function doubtAbout(projects: readonly KnownProject[], records: readonly ReleaseRecord[]): string | undefined {
  for (const { folder, ecosystems, unread, unresolved } of projects) {
    for (const { ecosystem, project } of records) {
      // Only the first project to ask for a release is recorded, so an unread one may use any of its ecosystems'.
      const mayUse = project === folder || !ecosystems.size || ecosystems.has(ecosystem);
      const unfound = ecosystems.has(ecosystem) ? undefined : `it has no ${ecosystem} manifest at its top`;
      const why = (mayUse ? unread : undefined) ?? (project === folder ? unresolved ?? unfound : undefined);
      if (why) return `the project ${folder} may still use it: ${why}`;
    }
  }
  return undefined;
}

/** A range that no lock settles may stand for any version. */
function standsFor(row: Row, record: ReleaseRecord): boolean {
  if (record.pin) return identityOf(requestFromRow(row, {}), row.version).pin === record.pin;
  return row.version === null || row.version === record.version;
}

async function readProject(session: Session, cwd: string): Promise<KnownProject | undefined> {
  try {
    // A scan takes a folder that it may not read for an empty one.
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
  } catch (thrown) {
    session.signal.throwIfAborted();
    if (thrown instanceof Deno.errors.NotFound || thrown instanceof Deno.errors.NotADirectory) return undefined;
    return { folder: cwd, rows: new Map(), ecosystems: new Set(), unread: asStudyError(thrown).message };
  }
}
