import type { Ecosystem } from "../../api/mod.ts";
import type { Session } from "../../context/mod.ts";
import { formatSpec, type PackageRequest, parseSpec, type Spec } from "../../model/mod.ts";
import { UsageError } from "../../util/mod.ts";
import type { Run } from "../run.ts";
import type { Row } from "../scan/rows.ts";
import type { ScanCache, Snapshot } from "../scan/snapshot.ts";
import { filterRows, isGroupFilter, rowsNamed } from "./filters.ts";
import { noProject, unknownName } from "./not_found.ts";

/**
 * The packages that each filter stands for, in the filters' order. It also warns of problems in the project's files:
 * all of them for a group or after an error, and otherwise those that may affect the packages that were named.
 */
export async function select(
  { session, scans }: Pick<Run, "session" | "scans">,
  project: Snapshot,
  filters: readonly string[],
): Promise<PackageRequest[][]> {
  const selected: PackageRequest[][] = [];
  try {
    for (const filter of filters) {
      const spec = await parseSpec(filter, session.plugins.ecosystems);
      const requests = isGroupFilter(filter)
        ? selectGroup(session, filter, project)
        : selectByName(session, spec, project, scans);
      selected.push(await requests);
    }
  } catch (error) {
    scans.warn();
    throw error;
  }
  const names = selected.flat().filter(({ project }) => project).map(({ name }) => name);
  if (filters.some(isGroupFilter)) scans.warn();
  else if (names.length) scans.warn(names);
  return selected;
}

export function requestFromRow(row: Row, project: Pick<Snapshot, "folder">): PackageRequest {
  const { ecosystem, name, version, constraint, installed, source, checksums, folder } = row;
  return { ecosystem, name, version, constraint, installed, source, checksums, folder, project: project.folder };
}

async function selectGroup(session: Session, filter: string, project: Snapshot): Promise<PackageRequest[]> {
  if (project.folder === undefined) throw noProject(session);
  const rows = await filterRows(session, project.rows, [filter]);
  if (!rows.length && /[*?]/.test(filter)) {
    throw new UsageError(`no dependency matches \`${filter}\``, { hint: "`study-deps scan` lists them" });
  }
  return rows.map((row) => requestFromRow(row, project));
}

/** One package, which the project may have at several versions. */
async function selectByName(
  session: Session,
  spec: Spec,
  direct: Snapshot,
  scans: ScanCache,
): Promise<PackageRequest[]> {
  const isFullSpec = spec.ecosystem && spec.version;
  // A name that no manifest has may be an indirect dependency, which needs the slower scan of the whole lockfile.
  const mayBeIndirect = !isFullSpec && direct.folder !== undefined && !rowsNamed(session, direct.rows, spec).length;
  const project = mayBeIndirect ? await scans.read(true) : direct;
  const rows = rowsNamed(session, project.rows, spec);
  if (rows.length && !spec.version) return rows.map((row) => requestFromRow(row, project));
  return [fromSpec(session, spec, rows, project)];
}

/** A release that the user named. If the project has the package at another version, its registry settings still apply. */
function fromSpec(session: Session, spec: Spec, rows: readonly Row[], project: Snapshot): PackageRequest {
  const known = rows.find((row) => row.version === spec.version) ?? rows[0];
  const ecosystem = session.ecosystem(
    spec.ecosystem ?? known?.ecosystem ?? impliedEcosystem(session, spec, project).id,
  );
  const version = spec.version && (ecosystem.normalizeVersion?.(spec.version) ?? spec.version);
  const locked = rows.find((row) => row.ecosystem === ecosystem.id && row.version === version);
  if (locked) return requestFromRow(locked, project);
  const name = known?.name ?? ecosystem.normalizeName?.(spec.name) ?? spec.name;
  const problem = ecosystem.nameProblem?.(name);
  if (problem) {
    throw new UsageError(`\`${name}\` is not a valid ${ecosystem.id} package name: ${problem}`, {
      hint: `write a spec as <ecosystem>:<name>[@<version>]; the ecosystems are ${
        [...session.plugins.ecosystems.keys()].join(", ")
      }`,
    });
  }
  const folder = known?.folder ?? project.ecosystems.find(({ id }) => id === ecosystem.id)?.folder;
  const source = known?.source?.kind === "registry" ? known.source : undefined;
  return { ecosystem: ecosystem.id, name, version: null, typed: version, source, folder };
}

function impliedEcosystem(session: Session, spec: Spec, project: Snapshot): Ecosystem {
  const present = project.ecosystems.map(({ id }) => session.ecosystem(id));
  if (present.length && !spec.version) throw unknownName(session, spec.name, project);
  const choices = present.length ? present : [...session.plugins.ecosystems.values()];
  const implied = choices.length === 1 ? choices[0] : choices.find((ecosystem) => ecosystem.isDefault);
  if (implied) return implied;
  throw new UsageError(`\`${formatSpec(spec)}\` could be of several ecosystems`, {
    hint: `say which: ${choices.map(({ id }) => `\`${formatSpec({ ...spec, ecosystem: id })}\``).join(" or ")}`,
  });
}
